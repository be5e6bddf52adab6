"""[compare_methods]: the approximations of mutual coupling beside a solution that is trusted."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

import apertura as ap
from apertura._inputs import ComplexArray, RealArray
from apertura.cli._job import Job
from apertura.cli._quantities import Angle, Angles, PositiveAngle, Whole
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._coupling_pictures import (
    draw_difference,
    draw_matrix,
)
from apertura.cli.sections._curves import add_curves, decibels
from apertura.cli.sections.coupling import CUT, MOST_PORTS_IN_FULL, coupled_array
from apertura.coupling import CoupledArray, main_lobe_error, pattern_error
from apertura.coupling._comparison import levels_db

Approximation = Literal["isolated", "embedded", "kronecker", "reduced"]


def _mean_currents_db(array: CoupledArray) -> RealArray:
    """A row per element and a column per driven port."""
    densities = (array.with_weights(unit).current_density for unit in np.eye(array.port_count))
    return decibels(np.transpose([np.linalg.norm(j, axis=-1).mean(axis=-1) for j in densities]))


def _draw_pair(pair: tuple[RealArray, RealArray], names: list[str], label: str, axes: Any) -> None:
    """A colour per port: dots for the first of the pair, a line for the second."""
    for truth, values in zip(*pair, strict=True):
        (line,) = axes.plot(CUT, values)
        axes.plot(CUT[::8], truth[::8], ".", color=line.get_color())
    axes.legend(axes.lines[::2], names, fontsize="small", ncols=3)
    axes.set(xlabel="θ (deg)", ylabel=label)
    axes.grid(True, alpha=0.4)


class CompareMethods(Section, name="compare_methods", stage=Stage.STUDY, title="Methods compared"):
    """Solves a [coupling] array by other methods, and shows their errors against its own solution.

    The pictures are those of Lee and Yang's paper on the Kronecker prediction: mean currents,
    element patterns, beam errors over u and v, and the main-lobe error against steering.
    """

    methods: Annotated[tuple[Approximation, ...], Field(min_length=1)] = (
        "isolated",
        "embedded",
        "kronecker",
    )
    """The last one is also shown port by port."""
    ports: tuple[Whole, ...] = ()
    """Whose patterns are shown, counted from 0. By default six, evenly spread."""
    theta: Angles = (-30.0, -20.0, -10.0, 0.0, 10.0, 20.0, 30.0)
    """Steering angles for the main-lobe error."""
    map_theta: Angles = (0.0, -25.0)
    """Steering angles for the maps of the beam's error."""
    phi: Angle = 0.0
    """The plane of the patterns and of the steering."""
    main_lobe_radius: PositiveAngle | None = None
    """If given, each beam gets the reference's lowest-sidelobe weights for this main lobe."""

    def run(self, job: Job) -> None:
        reference = coupled_array(job)
        if reference.method not in ("reduced", "full"):
            raise ValueError('the reference must be solved in full or reduced: set method = "auto"')
        if reference.port_count > MOST_PORTS_IN_FULL:
            raise ValueError(f"every port is solved, so there may be {MOST_PORTS_IN_FULL} at most")
        spread = np.unique(np.linspace(0, reference.port_count - 1, 6).round().astype(int))
        ports = list(self.ports or spread.tolist())
        if max(ports) >= reference.port_count:
            raise ValueError(f"ports must be from 0 to {reference.port_count - 1}, got {ports}")
        others = {name: replace(reference._problem, method=name).solve() for name in self.methods}
        beams = {theta: self._weights(reference, theta) for theta in {*self.theta, *self.map_theta}}
        job.note(
            f"The reference is the {reference.method} solution, whose own pattern error is "
            f"estimated at {100 * reference.error_estimate:.2g} %."
        )
        last = others[self.methods[-1]]
        if last.method != "embedded":
            self._add_currents(job, reference, last)
        self._add_patterns(job, reference, last, ports)
        self._add_maps(job, reference, others, beams)
        self._add_errors(job, reference, others, beams)

    def _weights(self, reference: CoupledArray, theta: float) -> ComplexArray:
        if self.main_lobe_radius is None:
            return reference._scanned_weights(theta, self.phi)
        return ap.synthesis.low_sidelobe(reference, theta, self.phi, self.main_lobe_radius).weights

    def _add_currents(self, job: Job, reference: CoupledArray, other: CoupledArray) -> None:
        levels = {"reference": _mean_currents_db(reference), other.method: _mean_currents_db(other)}
        top = levels["reference"].max()
        labels = ("Driven port", "Element", "Mean current density (dB)")
        for name, level in levels.items():
            job.plot(f"Mean currents: {name}", partial(draw_matrix, level - top, (-50, 0), labels))

    def _add_patterns(
        self, job: Job, reference: CoupledArray, other: CoupledArray, ports: list[int]
    ) -> None:
        both = np.array([array.port_fields(CUT, self.phi) for array in (reference, other)])
        stronger = int(np.argmax((np.abs(both[0]) ** 2).sum(axis=(1, 2))))
        fields = both[:, stronger, ports]
        places = np.asarray(reference.port_positions)[ports]
        theta, phi = np.radians(CUT), np.radians(self.phi)
        rays = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        fields = fields * np.exp(-2j * np.pi / job.wavelength * places @ rays)
        levels = np.maximum(decibels(fields / np.abs(fields[0]).max()), -30)
        phases = np.unwrap(np.angle(fields[0], deg=True), period=360)
        phases -= 360 * np.round(phases[:, [CUT.size // 2]] / 360)
        shown = {
            "Level (dB)": (levels[0], levels[1]),
            "Phase (deg)": (phases, phases + np.angle(fields[1] * fields[0].conj(), deg=True)),
        }
        for label, pair in shown.items():
            job.plot(
                f"Active element patterns: {label.split()[0].lower()}",
                partial(_draw_pair, pair, [f"port {port}" for port in ports], label),
                caption=f"E_{('theta', 'phi')[stronger]} at phi = {self.phi:g} degrees, "
                f"referred to each port. Lines: {other.method}. Dots: the reference.",
            )

    def _add_maps(
        self,
        job: Job,
        reference: CoupledArray,
        others: dict[Approximation, CoupledArray],
        beams: dict[float, ComplexArray],
    ) -> None:
        axis = np.linspace(-1, 1, 201)

        def draw(other: CoupledArray, weights: ComplexArray, axes: Any) -> None:
            ours, truth = (
                levels_db(a.with_weights(weights), axis, axis) for a in (other, reference)
            )
            draw_difference(ours - truth, axes)

        for name, other in others.items():
            for theta in self.map_theta:
                title = f"Beam error: {name}, steered to {theta:g} deg"
                job.plot(title, partial(draw, other, beams[theta]))

    def _add_errors(
        self,
        job: Job,
        reference: CoupledArray,
        others: dict[Approximation, CoupledArray],
        beams: dict[float, ComplexArray],
    ) -> None:
        def lobe_error(other: CoupledArray, theta: float, normalize: bool) -> float:
            pair = (array.with_weights(beams[theta]) for array in (other, reference))
            return main_lobe_error(next(pair), next(pair), theta, self.phi, normalize=normalize)

        errors = {name: 100 * pattern_error(other, reference) for name, other in others.items()}
        for name, error in errors.items():
            job.result(f"{name}_error_percent", f"Pattern error, {name}", error, "%", spec=".3g")
        columns: dict[str, Any] = {"method": [*errors], "pattern_error_percent": [*errors.values()]}
        for normalize, kind in ((False, "absolute"), (True, "normalised")):
            curves: dict[str, RealArray] = {
                name: np.array([lobe_error(other, theta, normalize) for theta in self.theta])
                for name, other in others.items()
            }
            labels = ("Steering angle (deg)", "Mean squared error (dB²)")
            add_curves(job, f"Main-lobe error, {kind}", self.theta, curves, labels, log=True)
            columns[f"{kind}_main_lobe_db2"] = [curve.max() for curve in curves.values()]
        job.table("methods", "Errors of each method, at the worst steering", columns)
