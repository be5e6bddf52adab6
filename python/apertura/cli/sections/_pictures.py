"""The report's pictures of a pattern. Plotting libraries load only when one is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Literal

import numpy as np

import apertura as ap
from apertura._inputs import ComplexArray, RealArray
from apertura.cli._job import Job
from apertura.cli.sections import _surface
from apertura.cli.sections._curves import decibels
from apertura.radiation._directions import Component
from apertura.radiation._figures import Cut, Peak, UVMap

_PAIRS: tuple[tuple[Component, Component], ...] = (("theta", "phi"), ("rhcp", "lhcp"), ("x", "y"))
CROSS_POLAR = dict(_PAIRS) | {second: first for first, second in _PAIRS}

_NARROW_BEAM = 8.0  # degrees; a narrower beam gets a close-up
_MOST_DOTS = 40_000


def has_curve(cut: Cut) -> bool:
    """A cut across the planes of a partial pattern meets it only in single points."""
    known = ~np.isnan(cut.level_db)
    return bool((known[1:] & known[:-1]).any())


def _field_db(antenna: ap.Antenna, theta: float, phi: float, component: Any) -> float:
    return float(decibels(antenna.field_component(theta, phi, component)))


def _cut_offset_db(antenna: ap.Antenna, cut: Cut, reference: Cut) -> float:
    """The maximum of one cut over that of another, which holds where directivity is unknown."""
    first, second = (
        _field_db(antenna, each.peak_angle, each.phi, each.component)
        if each.phi is not None
        else _field_db(antenna, each.theta or 0, each.peak_angle, each.component)
        for each in (cut, reference)
    )
    return first - second


def _map_offset_db(antenna: ap.Antenna, shown: UVMap, reference: UVMap, back: bool) -> float:
    """Likewise for two maps."""

    def top_db(each: UVMap) -> float:
        i, j = np.unravel_index(np.nanargmax(each.level_db), each.level_db.shape)
        point = complex(each.u[i], each.v[j])
        theta = np.degrees(np.arcsin(min(abs(point), 1)))
        phi = float(np.angle(point, deg=True))
        return _field_db(antenna, 180 - theta if back else theta, phi, each.component)

    return top_db(shown) - top_db(reference)


@dataclass(frozen=True)
class Pictures:
    job: Job
    antenna: ap.Antenna
    component: Component
    range_db: float

    def add_pattern(self, peak: Peak, cuts: tuple[Cut, Cut]) -> None:
        job, antenna = self.job, self.antenna
        cuts = (replace(cuts[0], phi=round(cuts[0].phi or 0, 2) % 360), cuts[1])  # for its label
        job.scene(
            "3-D pattern",
            partial(_surface.surface_figure, antenna, self.component, min(self.range_db, 40)),
            caption="Drag to turn, scroll to zoom. Radius and colour give the highest level in "
            f"each {180 / _surface.STEPS:g}\N{DEGREE SIGN} cell.",
            wide=self.component in CROSS_POLAR,  # the two maps then share a row
        )
        self.add_maps(back=peak.theta > 90.001)
        job.plot(
            "Principal cuts",
            partial(self._draw_cuts, [cut for cut in cuts if has_curve(cut)] or cuts),
            caption="The elevation cut holds the z axis and the peak. The cross cut is the great "
            "circle at right angles to it through the peak; its angle is from the peak.",
            wide=True,
        )
        self.add_polar("Elevation cut", cuts[0])
        widths = [cut.beamwidth for cut in cuts if cut.beamwidth]
        if widths and min(widths) < _NARROW_BEAM:
            job.plot("Main beam", partial(self._draw_beam, cuts, 6 * min(widths)))
        else:
            self.add_polar("Cross cut", cuts[1])

    def add_cartesian(self, title: str, cut: Cut) -> None:
        """With the cross-polar cut, if there is one, on the same scale."""

        def draw(axes: Any) -> None:
            cuts = [cut]
            if cross := CROSS_POLAR.get(self.component):
                other = self.antenna.cut(phi=cut.phi, theta=cut.theta, component=cross)
                offset = _cut_offset_db(self.antenna, other, cut)
                cuts.append(replace(other, level_db=other.level_db + offset))
            self._draw_cuts(cuts, axes)

        self.job.plot(title, draw)

    def add_polar(self, title: str, cut: Cut) -> None:
        def draw(axes: Any) -> None:
            ap.plot.polar(cut, ax=axes, range_db=self.range_db)

        if has_curve(cut):
            self.job.plot(title, draw, projection="polar")

    def add_layout(self, positions: RealArray, weights: ComplexArray) -> None:
        if len(positions) == 1:
            return
        extent = np.ptp(positions, axis=0)
        projection = "3d" if extent.min() > 0.1 * extent.max() else None
        caption = ""
        if len(positions) > _MOST_DOTS:
            caption = f"A random sample of {_MOST_DOTS} of the {len(positions)} ports."
            drawn = np.random.default_rng(0).choice(len(positions), _MOST_DOTS, replace=False)
            drawn[0] = np.abs(weights).argmax()
            positions, weights = positions[drawn], weights[drawn]

        def draw(color: Literal["amplitude", "phase"], axes: Any) -> None:
            ap.plot.layout(positions, weights=weights, color=color, ax=axes)

        add = partial(self.job.plot, caption=caption, projection=projection)
        is_even = np.allclose(np.abs(weights), np.abs(weights[0]), atol=0)
        add("Layout" if is_even else "Layout and amplitudes", partial(draw, "amplitude"))
        if np.angle(weights).any():
            add("Phases", partial(draw, "phase"))

    def add_maps(self, *, back: bool) -> None:
        @cache
        def map_of(component: Component) -> UVMap:
            from apertura.plot._maps import map_points

            return self.antenna.uv_map(map_points(self.antenna), component=component, back=back)

        def draw(component: Component, axes: Any) -> None:
            shown, top = map_of(component), self.antenna.peak(component=self.component)
            if np.isnan(top.directivity_dbi) and component != self.component:
                offset = _map_offset_db(self.antenna, shown, map_of(self.component), back)
                shown = replace(shown, level_db=shown.level_db + offset)
            # The floor is set by the scale, not by this map's own maximum.
            ap.plot.uv_map(shown, ax=axes, range_db=1000)
            level = np.nan_to_num(top.directivity_dbi)
            axes.images[0].set_clim(level - self.range_db, level)

        side = "z < 0, which holds the peak" if back else "z > 0"
        caption = f"The hemisphere {side}. The circles are 30, 60 and 90 degrees from its axis."
        if (cross := CROSS_POLAR.get(self.component)) is None:
            self.job.plot("u-v map", partial(draw, self.component), caption=caption)
        else:
            self.job.plot("Co-polar u-v map", partial(draw, self.component), caption=caption)
            self.job.plot("Cross-polar u-v map", partial(draw, cross), caption="On the same scale.")

    def _draw_cuts(self, cuts: Sequence[Cut], axes: Any) -> None:
        shown = np.concatenate([cut.angles[cut.level_db > -self.range_db] for cut in cuts])
        is_in_front = cuts[0].theta is None and np.abs(shown).max(initial=0) <= 90
        for cut in cuts:
            ap.plot.cut(
                cut, ax=axes, range_db=self.range_db, span=(-90, 90) if is_in_front else None
            )

    def _draw_beam(self, cuts: tuple[Cut, Cut], reach: float, axes: Any) -> None:
        for cut in cuts:
            order = np.argsort(offsets := (cut.angles - cut.peak_angle + 180) % 360 - 180)
            about_peak = replace(
                cut,
                phi=None,
                angles=offsets[order],
                directivity_dbi=cut.directivity_dbi[order],
                level_db=cut.level_db[order],
            )
            ap.plot.cut(about_peak, ax=axes, range_db=self.range_db, span=(-reach, reach))
        texts = axes.get_legend().get_texts()
        for text, name in zip(texts, ("elevation cut", "cross cut"), strict=True):
            text.set_text(name)
