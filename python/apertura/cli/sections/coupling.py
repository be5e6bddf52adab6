"""[coupling], and the studies of its match over scan angle and frequency."""

from functools import partial
from typing import Any, Literal

import numpy as np

import apertura as ap
from apertura._inputs import ComplexArray
from apertura.cli._job import Job
from apertura.cli._layout import Layout
from apertura.cli._schema import Angle, Angles, Frequencies, Section, Stage
from apertura.cli.sections._coupling_pictures import (
    decibels,
    draw_curves,
    draw_element,
    draw_levels,
    draw_matrix,
)
from apertura.cli.sections._metal import Metal
from apertura.coupling import CoupledArray, solve
from apertura.io import write_touchstone

# A larger array is solved for the excitations in hand only.
MOST_PORTS_IN_FULL = 600
CUT = np.linspace(-89.5, 89.5, 359)


def coupled_array(job: Job) -> CoupledArray:
    if not isinstance(job.antenna, CoupledArray):
        raise ValueError("this table needs a [coupling] antenna; add one, or remove the table")
    return job.antenna


def central_port(antenna: ap.Multiport) -> int:
    """Of those that are driven."""
    positions = antenna.port_positions
    if positions is None:
        return int(np.argmax(np.abs(antenna.weights)))
    distances = np.linalg.norm(positions - positions.mean(axis=0), axis=1)
    return int(np.argmin(np.where(antenna.weights == 0, np.inf, distances.round(12))))


class Coupling(Section, name="coupling", stage=Stage.ANTENNA, title="Mutual coupling"):
    """Conducting elements, solved together by the method of moments."""

    layout: Layout
    """Where the elements' origins are."""
    element: Metal
    """The metal of each."""
    method: Literal["auto", "reduced", "full", "kronecker", "embedded", "isolated"] = "auto"
    """`"auto"` is `"reduced"`. The last three are approximations that `tol` does not control."""
    tol: float = 1e-2
    """The relative error allowed in the complex port patterns."""
    ground: bool = False
    """A perfect conductor in z = 0. Raise the elements with the layout's `offset`."""
    z0: float | tuple[float, float] = 50
    """Ohms of every source and termination: a resistance, or `[resistance, reactance]`."""

    def run(self, job: Job) -> None:
        job.placement = placement = self.layout.place(job.frequency)
        job.antenna = array = solve(
            self.element.build(),
            placement.positions,
            job.frequency,
            self.method,
            self.tol,
            self.ground,
            complex(*self.z0) if isinstance(self.z0, tuple) else self.z0,
            rotations=placement.rotations,
        )
        job.result("element_count", "Elements", len(array.positions))
        job.result("port_count", "Ports", array.port_count)
        job.result("triangles", "Triangles per element", len(array.element.triangles))
        job.result("method", "Method", array.method)
        job.result("basis_size", "Currents per element", array.basis_size)
        error = 100 * array.error_estimate
        job.result(
            "error_percent", "Estimated pattern error", error, "%", spec=".2g", headline=True
        )
        centre = central_port(array)
        self._add_patterns(job, array, centre)
        if array.method == "embedded":
            return
        job.plot(
            "Current on the central element",
            partial(
                draw_element,
                array.with_weights(np.arange(array.port_count) == centre),
                centre // len(array.element.ports),
            ),
            caption=f"Port {centre} is driven and the others are terminated.",
            projection="3d",
        )
        if array.port_count <= MOST_PORTS_IN_FULL:
            self._add_network(job, array, centre)

    def _add_patterns(self, job: Job, array: CoupledArray, centre: int) -> None:
        ports = {f"port {centre}, central": array.port(centre)}
        if centre != 0:
            ports["port 0"] = array.port(0)
        columns: dict[str, Any] = {"theta_deg": CUT}
        for phi in (0, 90):
            gains = {name: port.realized_gain_dbi(CUT, phi) for name, port in ports.items()}
            labels = ("Theta (deg)", "Realised gain (dBi)")
            job.plot(
                f"Active element patterns, phi = {phi}", partial(draw_levels, CUT, gains, labels)
            )
            for name, gain in gains.items():
                columns[f"{name.split(',')[0].replace(' ', '_')}_phi_{phi}_dbi"] = gain
        job.table("element_patterns", "Realised gain of single ports", columns, shown=False)

    def _add_network(self, job: Job, array: CoupledArray, centre: int) -> None:
        levels = decibels(array.s)
        own = array.z[centre, centre]
        job.result("central_z_ohm", "Central port's own R, X", [own.real, own.imag], "ohm")
        job.result("worst_reflection_db", "Worst passive reflection", levels.diagonal().max(), "dB")
        if array.port_count > 1:
            mutual = levels[~np.eye(array.port_count, dtype=bool)]
            job.result("worst_coupling_db", "Strongest coupling", mutual.max(), "dB")
            labels = ("Driven port", "Receiving port", "|S| (dB)")
            job.plot("Scattering matrix", partial(draw_matrix, levels, (-60, 0), labels))
        job.file(
            "matrices.npz",
            "The complex matrices s and z, for numpy.load",
            partial(np.savez, s=array.s, z=array.z),
        )


def _add_match(
    job: Job, axis: tuple[str, str, Any], antenna: ap.Multiport, waves: tuple[ComplexArray, Any]
) -> dict[str, Any]:
    """Plot active reflections, a row per point, and total ones. Return them as table columns."""
    key, label, values = axis
    reflections, total = waves
    centre = central_port(antenna)
    worst = np.nanmax(np.abs(reflections), axis=1)
    curves = {
        "worst port": decibels(worst),
        f"port {centre}, central": decibels(reflections[:, centre]),
        "total active reflection": decibels(total),
    }
    job.plot("Active reflection", partial(draw_levels, values, curves, (label, "Reflection (dB)")))
    with np.errstate(divide="ignore"):
        vswr = (1 + worst) / np.maximum(1 - worst, 0)
    job.result("worst_active_reflection_db", "Worst active reflection", decibels(worst.max()), "dB")
    job.result("worst_active_vswr", "Worst active VSWR", vswr.max())
    job.result("worst_total_reflection_db", "Worst total reflection", decibels(total).max(), "dB")
    names = ("worst_reflection_db", "central_reflection_db", "total_reflection_db")
    return {key: values, **dict(zip(names, curves.values(), strict=True)), "worst_vswr": vswr}


def _add_impedance(job: Job, label: str, values: Any, impedance: ComplexArray) -> dict[str, Any]:
    curves = {"resistance": impedance.real, "reactance": impedance.imag}
    draw = partial(draw_curves, values, curves, (label, "Impedance (ohm)"))
    job.plot("Active impedance of the central port", draw)
    return {f"central_{name}_ohm": curve for name, curve in curves.items()}


class ActiveMatch(Section, name="active_match", stage=Stage.STUDY, title="Match over scan"):
    """Active reflection, impedance, VSWR and realised gain as the beam is scanned.

    It needs a scattering matrix: from [coupling], or imported with the port patterns.
    """

    theta: Angles = tuple(float(angle) for angle in range(0, 65, 5))
    """The scan angles."""
    phi: Angle = 0.0
    """The plane of the scan."""

    def run(self, job: Job) -> None:
        antenna, theta, label = job.multiport, np.array(self.theta), "Scan angle (deg)"
        if theta.size == 0:
            raise ValueError("theta is empty; give at least one scan angle")
        waves = (
            antenna.active_reflection(theta, self.phi),
            antenna.total_active_reflection(theta, self.phi),
        )
        columns = _add_match(job, ("theta_deg", label, theta), antenna, waves)
        impedance = antenna.active_impedance(theta, self.phi)[:, central_port(antenna)]
        columns |= _add_impedance(job, label, theta, impedance)
        gains = [
            antenna.with_weights(weights).realized_gain_dbi(angle, self.phi)
            for angle, weights in zip(theta, antenna._scanned_weights(theta, self.phi), strict=True)
        ]
        draw = partial(draw_levels, theta, {"gain": gains}, (label, "Realised gain (dBi)"))
        job.plot("Realised gain towards the scan", draw)
        job.table(
            "active_match", "Match over scan", {**columns, "realized_gain_dbi": gains}, shown=False
        )


def _at_frequency(
    array: CoupledArray, aim: tuple[float, float], frequency: float
) -> dict[str, Any]:
    retuned = array.at_frequency(frequency)
    return {
        "array": retuned if array.port_count <= MOST_PORTS_IN_FULL else None,
        "reflection": retuned.active_reflection(),
        "total": retuned.total_active_reflection(),
        "impedance": retuned.active_impedance(),
        "gain": retuned.realized_gain_dbi(*aim),
    }


class Band(Section, name="band", stage=Stage.STUDY, title="Match over frequency"):
    """Solves a [coupling] array again at other frequencies, with its weights kept.

    It also writes the scattering matrices as band.sNp, for up to 600 ports.
    """

    frequencies: Frequencies
    """At which to solve."""

    def run(self, job: Job) -> None:
        array = coupled_array(job)
        if (aim := array.steering) is None:
            peak = array.peak()
            aim = (peak.theta, peak.phi)
        hertz = sorted(set(self.frequencies))
        result = ap.sweep(
            partial(_at_frequency, array, aim), executor=job.executor, frequency=hertz
        )
        megahertz, label = 1e-6 * np.array(hertz), "Frequency (MHz)"
        waves = (result.array("reflection"), result.array("total"))
        columns = _add_match(job, ("frequency_mhz", label, megahertz), array, waves)
        impedance = result.array("impedance")[:, central_port(array)]
        columns |= _add_impedance(job, label, megahertz, impedance)
        gains = result.array("gain")
        job.plot(
            "Realised gain",
            partial(draw_levels, megahertz, {"gain": gains}, (label, "Realised gain (dBi)")),
            caption=f"Towards theta = {aim[0]:.1f}, phi = {aim[1]:.1f} degrees.",
        )
        job.table(
            "band", "Match over frequency", {**columns, "realized_gain_dbi": gains}, shown=False
        )
        if array.port_count <= MOST_PORTS_IN_FULL:
            source = [point["array"] for point in result.values]
            write = partial(write_touchstone, source=source)
            job.file(f"band.s{array.port_count}p", "The scattering matrices over frequency", write)
