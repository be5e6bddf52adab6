"""[coupling]: an array of conducting elements with its mutual coupling."""

from functools import partial
from typing import Any, Literal

import numpy as np

from apertura.cli._job import Job
from apertura.cli._layout import Layout
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._coupling_pictures import (
    draw_element,
    draw_matrix,
)
from apertura.cli.sections._curves import add_curves, decibels
from apertura.cli.sections._match import central_port
from apertura.cli.sections._metal import Metal
from apertura.coupling import CoupledArray, solve

# A larger array is solved for the excitations in hand only.
MOST_PORTS_IN_FULL = 600
CUT = np.linspace(-89.5, 89.5, 359)


def coupled_array(job: Job) -> CoupledArray:
    if not isinstance(job.antenna, CoupledArray):
        raise ValueError("this table needs a [coupling] antenna; add one, or remove the table")
    return job.antenna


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
        places = np.asarray(array.port_positions)
        edge = int(np.argmax(np.linalg.norm(places - places[centre], axis=1).round(12)))
        ports = {f"port {centre}, central": array.port(centre)}
        if edge != centre:
            ports[f"port {edge}, outermost"] = array.port(edge)
        columns: dict[str, Any] = {"theta_deg": CUT}
        for phi in (0, 90):
            gains = {name: port.realized_gain_dbi(CUT, phi) for name, port in ports.items()}
            labels = ("θ (deg)", "Realised gain (dBi)")
            title = f"Active element patterns at phi = {phi} deg"
            add_curves(job, title, CUT, gains, labels, range_db=35)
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
