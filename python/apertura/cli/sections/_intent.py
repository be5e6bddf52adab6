"""What the design asks of the beam, for the tables that study how well it is kept."""

from typing import TYPE_CHECKING

from apertura.cli._job import Job
from apertura.cli.sections.analysis import Analysis
from apertura.cli.sections.synthesis import Synthesis
from apertura.radiation._directions import Component

if TYPE_CHECKING:
    from apertura.synthesis import Mask


def design_intent(job: Job) -> "tuple[Mask | None, Component]":
    """The mask and polarisation of [synthesis], or else the polarisation of [analysis]."""
    synthesis, analysis = (job.design.sections.get(name) for name in ("synthesis", "analysis"))
    if isinstance(synthesis, Synthesis):
        return synthesis.mask_of(job.multiport), synthesis.component
    return None, analysis.component if isinstance(analysis, Analysis) else "total"
