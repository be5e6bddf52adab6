"""[export]: the final antenna in files for other tools."""

from functools import partial
from typing import Literal, Self

from pydantic import model_validator

import apertura
from apertura.cli._job import Job
from apertura.cli._quantities import Angles, PositiveAngle
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._match import has_network
from apertura.io import write_pattern, write_touchstone

Format = Literal["ffd", "ffs", "cut", "csv"]

_TOOLS = {"ffd": "for HFSS", "ffs": "for CST", "cut": "for GRASP", "csv": "as a table"}


class Export(Section, name="export", stage=Stage.STUDY):
    """Files of the final antenna, written to the output folder."""

    pattern: Format | tuple[Format, ...] = ()
    """Formats in which to write the far field, as pattern.ffd and so on."""
    step: PositiveAngle | None = None
    """Between its samples. The default is fine enough to be interpolated."""
    theta: Angles = ()
    """Its theta values, in place of the whole range."""
    phi: Angles = ()
    """Its phi values, in place of the whole range."""
    touchstone: bool = False
    """Writes the scattering matrix as network.sNp."""
    save: bool = False
    """Writes antenna.apz, for `ap.load`, for [pattern] and for an element of kind `"file"`."""

    @model_validator(mode="after")
    def _has_content(self) -> Self:
        if not (self.pattern or self.touchstone or self.save):
            raise ValueError("nothing is chosen; set pattern, touchstone or save")
        if not self.pattern and (self.step or self.theta or self.phi):
            raise ValueError("step, theta and phi apply to a pattern; set pattern too")
        return self

    def run(self, job: Job) -> None:
        antenna = job.antenna
        formats = [self.pattern] if isinstance(self.pattern, str) else self.pattern
        for kind in dict.fromkeys(formats):
            write = partial(
                write_pattern,
                antenna=antenna,
                step=self.step,
                theta=self.theta or None,
                phi=self.phi or None,
            )
            job.file(f"pattern.{kind}", f"The far field, {_TOOLS[kind]}", write)
        if self.touchstone:
            if not has_network(job.multiport):
                raise ValueError(
                    "touchstone needs a scattering matrix, from [coupling] or from the key "
                    "touchstone of [pattern]"
                )
            network = job.multiport.to_network()
            name = f"network.s{network.nports}p"
            job.file(name, "The scattering matrix", partial(write_touchstone, source=network))
        if self.save:
            job.file("antenna.apz", "The antenna, for ap.load", partial(apertura.save, obj=antenna))
