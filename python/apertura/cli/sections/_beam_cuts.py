"""Cuts through a beam, drawn with masks and envelopes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from apertura import Antenna, Multiport
from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.hardware._tolerances import reference_beam
from apertura.radiation._directions import Angles, Component
from apertura.synthesis import Mask, check_mask
from apertura.synthesis._controls import beam_direction
from apertura.synthesis._samples import Samples
from apertura.synthesis._shape import Shape
from apertura.synthesis._vectors import angles_of, unit_vectors

_POINTS_PER_LOBE = 12
_MASK_COLOR = "#c0392b"


@dataclass(frozen=True)
class BeamCut:
    key: str
    title: str
    label: str
    angles: RealArray
    theta: RealArray
    phi: RealArray

    def level_db(self, antenna: Antenna, component: Component, reference_db: float) -> RealArray:
        directions = Angles(self.theta, self.phi).core
        samples = Samples.at(directions, antenna._component(component))
        powers = samples.powers(*antenna._handle.field(directions, 1e-10))
        return np.asarray(10 * np.log10(np.maximum(powers, 1e-100)) - reference_db)

    def add(
        self,
        job: Job,
        name: str,
        curves: Mapping[str, RealArray],
        mask: Mask | None,
        component: Component,
        *,
        band: tuple[str, RealArray, RealArray] | None = None,
    ) -> None:
        """A picture and a table. The last curve is the one that matters."""
        bounds = mask.bounds_db(self.theta, self.phi, component=component) if mask else ()
        columns = {"angle_deg": self.angles}
        columns |= {f"{label.lower().replace(' ', '_')}_db": v for label, v in curves.items()}
        if band:
            columns |= {"envelope_low_db": band[1], "envelope_high_db": band[2]}
        for heading, levels in zip(("mask_lower_db", "mask_upper_db"), bounds, strict=False):
            columns[heading] = np.where(np.isfinite(levels), levels, np.nan)
        job.table(
            f"{name}_{self.key}", f"{job.heading}: {self.title.lower()}", columns, shown=False
        )

        def draw(axes: Any) -> None:
            limits = np.concatenate([[-30], *bounds])
            bottom = max(min(limits[np.isfinite(limits)].min() - 15, -50), -140)
            if band:
                axes.fill_between(self.angles, *band[1:], alpha=0.3, linewidth=0, label=band[0])
            for number, (label, levels) in enumerate(curves.items(), 1 - len(curves)):
                color, width = ("0.6", 0.8) if number else ("C0", 1.3)
                axes.plot(self.angles, levels, color=color, linewidth=width, label=label)
            for levels, beyond in zip(bounds, (bottom, 10), strict=False):
                shown = np.where(np.isfinite(levels), levels, np.nan)
                legend = "Mask" if beyond > 0 else None
                axes.plot(self.angles, shown, color=_MASK_COLOR, linewidth=1, label=legend)
                axes.fill_between(self.angles, shown, beyond, color=_MASK_COLOR, alpha=0.08, lw=0)
            top = np.nanmax([0, *(np.nanmax(levels) for levels in curves.values())]) + 3
            axes.set(xlim=self.angles[[0, -1]], ylim=(bottom, top), xlabel=self.label)
            axes.set_ylabel("Relative level (dB)")
            axes.grid(True, alpha=0.4)
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=4, frameon=False)

        job.plot(self.title, draw, wide=True)


def cuts_through(antenna: Antenna, theta: float, phi: float) -> list[BeamCut]:
    """The elevation and cross cuts, without what only repeats or is empty."""
    shape = Shape(antenna)
    count = int(np.clip(2 * _POINTS_PER_LOBE * shape.polar_degree, 720, 20_000)) // 4 * 4 + 1
    turn = np.linspace(-180, 180, count)
    beam, along, across = unit_vectors([theta, theta + 90, 90], [phi, phi, phi + 90])
    circle = np.stack([np.cos(np.radians(turn)), np.sin(np.radians(turn))], axis=-1)
    planes = [
        ("elevation", f"Elevation cut at phi = {phi:.4g} deg", "θ (deg)", unit_vectors(turn, phi)),
        ("cross", "Cross cut", "Angle from the beam (deg)", circle @ [beam, across]),
    ]
    if shape.line is not None:
        planes = [planes[int(abs(shape.line @ across) > abs(shape.line @ along) + 1e-6)]]
    normal = shape.normal if shape.normal is not None else np.zeros(3)
    cuts = []
    for key, title, label, vectors in planes:
        shown = shape.visible._holds(vectors) & ((vectors @ normal) * (beam @ normal) >= -1e-12)
        if key == "elevation" and shape.line is not None and abs(shape.line[2]) > 0.999:
            shown &= turn * (theta or 1) >= 0
        first, last = np.flatnonzero(shown)[[0, -1]] if shown.any() else (0, count - 1)
        part = slice(first, last + 1)
        cuts.append(BeamCut(key, title, label, turn[part], *angles_of(vectors[part])))
    return cuts


def cuts_for(antenna: Multiport, mask: Mask | None, component: Component) -> list[BeamCut]:
    """Through the beam, or the middle of the region that a shaped beam covers."""
    for limit in mask.limits if mask else ():
        if limit.lower_db is not None and (edges := list(limit.region._edges(1e-2, 9))):
            arcs = np.concatenate(edges)
            middle = arcs.mean(axis=0)
            is_inside = np.linalg.norm(middle) > 1e-3 and limit.region._holds(
                middle / np.linalg.norm(middle)
            )
            if is_inside:
                theta, phi = angles_of(np.round(middle, 3))
                return cuts_through(antenna, float(theta), float(phi) if theta > 0.5 else 0.0)
            break
    return cuts_through(antenna, *beam_direction(antenna, component))


def compare(
    job: Job,
    name: str,
    antennas: Mapping[str, Multiport],
    mask: Mask | None,
    component: Component,
    *,
    has_margin: bool = True,
) -> None:
    """Cuts of several antennas on the scale of the last, and its margin to the mask."""
    *_, last = antennas.values()
    beam, volts = reference_beam(last, component)
    reference_db = 20 * np.log10(volts)
    if mask:
        check = check_mask(last, mask, *beam, component=component)
        reference_db = check.reference_db
        if has_margin:
            job.result("mask_margin_db", "Margin to the mask", check.margin_db, "dB", headline=True)
    for cut in cuts_for(last, mask, component):
        curves = {
            key: cut.level_db(each, component, reference_db) for key, each in antennas.items()
        }
        cut.add(job, name, curves, mask, component)
