"""[synthesis]: optimal weights."""

import inspect
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from apertura import Multiport
from apertura.cli._job import Job
from apertura.cli._quantities import Angle, Decibels, SubarraySize, Whole
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._goals import AroundMainLobe, Difference, Goal, PlaceNulls, Shaped
from apertura.cli.sections._masks import Limit
from apertura.radiation._directions import Component

if TYPE_CHECKING:
    from apertura.synthesis import Mask

_PASSED_ON = ("component", "margin_db", "max_gain_loss_db", "phase_only", "method", "tol_db")


class Synthesis(Section, name="synthesis", stage=Stage.SYNTHESIS, title="Beam synthesis"):
    """Replaces the weights by optimal ones. The beam points where [steer] says."""

    goal: Goal
    """What the weights are chosen for."""
    component: Component = "total"
    """The polarisation of the beam and of its limits."""
    mask: tuple[Limit, ...] = ()
    """Limits on the pattern, for the goals that take them. Others are only checked against it."""
    margin_db: Annotated[Decibels, Field(ge=0)] = 0.0
    """How far under `mask` max_gain and max_directivity stay, to leave room for errors."""
    nulls: tuple[tuple[Angle, Angle], ...] = ()
    """Pairs of theta and phi at which the field is 0."""
    max_gain_loss_db: Annotated[Decibels, Field(gt=0)] | None = None
    """The limit on super-directivity. The default is that of the goal's function."""
    phase_only: bool = False
    """Keeps the amplitudes."""
    subarray_size: SubarraySize | None = None
    """Rows along x, y and z of the tiles that share one weight."""
    ports_off: tuple[Whole, ...] = ()
    """Ports that the design must do without, numbered from 0."""
    method: Literal["auto", "cone", "operator"] = "auto"
    """Clarabel, or the engine's fast operator."""
    tol_db: Annotated[Decibels, Field(gt=0)] | None = None
    """The distance allowed from the optimum."""

    def mask_of(self, antenna: Multiport) -> "Mask | None":
        """All that the table asks of the pattern's level."""
        from apertura import synthesis

        limits = [
            *self.goal.limits(antenna),
            *(m.limit(antenna, antenna.steering) for m in self.mask),
        ]
        if isinstance(self.goal, PlaceNulls):
            regions = self.goal.arguments(antenna, antenna.steering)["nulls"]
            limits += [synthesis.Limit(r, upper_db=-abs(self.goal.depth_db)) for r in regions]
        return synthesis.Mask(limits) if limits else None

    def run(self, job: Job) -> None:
        from apertura import synthesis

        before = job.multiport
        function = getattr(synthesis, self.goal.function or str(self.goal.kind))
        mask = self.mask_of(before)
        after = function(before, **self._arguments(before, mask, inspect.signature(function)))
        if isinstance(self.goal, Shaped) and before.steering is not None:
            # Later tables find the main lobe of the mask from this.
            after = after._with_handle(
                after._handle.with_weights(after.weights, before._handle.steering)
            )
        job.antenna = after
        job.result("goal", "Goal", self.goal.kind)
        self._report(job, before, after, mask)

    def _arguments(
        self, antenna: Multiport, mask: "Mask | None", signature: inspect.Signature
    ) -> dict[str, Any]:
        takes = signature.parameters
        arguments = self.goal.arguments(antenna, antenna.steering)
        arguments |= {key: getattr(self, key) for key in _PASSED_ON if key in self.model_fields_set}
        if self.nulls:
            arguments["nulls"] = [*arguments.get("nulls", ()), *self.nulls]
        if self.subarray_size or self.ports_off:
            arguments["subarrays"] = self._labels(antenna)
        if unknown := sorted(set(arguments) - set(takes)):
            keys = ", ".join(unknown).replace("subarrays", "subarray_size or ports_off")
            raise ValueError(f"the goal {self.goal.kind} takes no {keys}; remove it")
        if "mask" in takes:
            if mask is None and isinstance(self.goal, Shaped):
                raise ValueError("the goal shaped_beam needs a mask; add [[synthesis.mask]] tables")
            arguments["mask"] = mask
        if "theta" in takes:
            if antenna.steering is None:
                raise ValueError(
                    f"the goal {self.goal.kind} needs a direction; add a [steer] table"
                )
            arguments["theta"], arguments["phi"] = antenna.steering
        return arguments

    def _labels(self, antenna: Multiport) -> Any:
        from apertura.hardware import subarray_labels

        count, size = antenna.port_count, self.subarray_size
        if max(self.ports_off, default=0) >= count:
            raise ValueError(
                f"ports_off holds {max(self.ports_off)}, but the last port is {count - 1}"
            )
        labels = subarray_labels(antenna, size) if size else np.arange(count)
        labels[list(self.ports_off)] = -1
        return labels

    def _report(self, job: Job, before: Multiport, after: Multiport, mask: "Mask | None") -> None:
        from apertura import synthesis
        from apertura.cli.sections._beam_cuts import compare

        drawn = mask
        if isinstance(self.goal, AroundMainLobe):
            assert after.steering is not None
            outside = ~synthesis.main_lobe(after, *after.steering, self.goal.main_lobe_radius)
            if self.goal.region:
                outside &= self.goal.region.region(after, after.steering)
            beam = (None, None) if isinstance(self.goal, Difference) else after.steering
            flat = [synthesis.Limit(outside, upper_db=0)]
            level = -synthesis.check_mask(after, flat, *beam, component=self.component).margin_db
            job.result("sidelobe_level_db", "Highest level outside the main lobe", level, "dB")
            drawn = mask or synthesis.Mask([synthesis.Limit(outside, upper_db=max(level, -250))])
        sizes = np.abs(after.weights[after.weights != 0])
        job.result("ports_on", "Ports driven", sizes.size)
        spread = 20 * np.log10(sizes.max() / sizes.min())
        job.result("amplitude_range_db", "Range of the amplitudes", spread, "dB")
        antennas = {"Before": before, "Designed": after}
        compare(job, "synthesis", antennas, drawn, self.component, has_margin=mask is not None)
