"""[array], and the subarray as a kind of element."""

import numpy as np

from apertura import Antenna, Array
from apertura.cli._elements import Element, Isotropic
from apertura.cli._job import Job
from apertura.cli._layout import Layout, Placement
from apertura.cli._schema import Section, Stage
from apertura.cli.sections.weights import Steer, Weights


def _array(placement: Placement, element: Element, frequency: float) -> Array:
    return Array(
        placement.positions, frequency, None, element.build(frequency), placement.rotations
    )


class Subarray(Element, kind="subarray"):
    """An array as the element of another. Only the outer array's elements are ports."""

    layout: Layout
    """Within the subarray."""
    element: Element = Isotropic()
    """Of the subarray. It may be a subarray again."""
    weights: Weights = Weights()
    """Fixed weights within the subarray."""
    steer: Steer | None = None
    """Fixed steering of the subarray, in its own frame."""

    def build(self, frequency: float) -> Antenna:
        placement = self.layout.place(frequency)
        weighted = self.weights.apply(_array(placement, self.element, frequency), placement)
        return self.steer.apply(weighted) if self.steer else weighted


class IdealArray(Section, name="array", stage=Stage.ANTENNA):
    """Identical elements at any positions, without mutual coupling."""

    layout: Layout
    """Where the elements are."""
    element: Element = Isotropic()
    """The pattern of each."""

    def run(self, job: Job) -> None:
        job.placement = placement = self.layout.place(job.frequency)
        job.antenna = _array(placement, self.element, job.frequency)
        extent = np.ptp(placement.positions, axis=0)
        job.result("element_count", "Elements", len(placement.positions))
        job.result("element", "Element", self.element.kind)
        job.result("rotated", "Elements rotated", placement.rotations is not None)
        job.result("extent_m", "Extent in x, y, z", extent, "m", spec=".4g")
        job.result(
            "extent_wavelengths", "Electrical extent", extent / job.wavelength, "wavelengths"
        )
