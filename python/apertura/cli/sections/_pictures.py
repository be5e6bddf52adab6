"""The report's pictures of a pattern. Plotting libraries load only when one is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

import apertura as ap
from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.radiation._directions import Component
from apertura.radiation._figures import Cut, Peak

_PAIRS: tuple[tuple[Component, Component], ...] = (("theta", "phi"), ("rhcp", "lhcp"), ("x", "y"))
_CROSS_POLAR = dict(_PAIRS) | {second: first for first, second in _PAIRS}

_NARROW_BEAM = 8.0  # degrees; a narrower beam gets a close-up
_SURFACE_STEPS = 120
_MOST_DOTS = 40_000


def _surface(antenna: ap.Antenna, component: Component, range_db: float) -> Any:
    import plotly.graph_objects as go

    from apertura.plot._maps import _envelope_db

    level = np.maximum(_envelope_db(antenna, _SURFACE_STEPS, component), -range_db)
    peak = antenna.peak(component=component)
    top, unit = (0.0, "dB") if np.isnan(peak.directivity_dbi) else (peak.directivity_dbi, "dBi")
    theta, phi = np.meshgrid(
        np.linspace(0, np.pi, level.shape[0]),
        np.linspace(0, 2 * np.pi, level.shape[1]),
        indexing="ij",
    )
    radius = np.nan_to_num(1 + level / range_db)
    points = radius * [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    x, y, z = points.astype(np.float32)
    surface = go.Surface(
        x=x,
        y=y,
        z=z,
        surfacecolor=(top + range_db * (radius - 1)).astype(np.float32),
        colorscale="Viridis",
        cmin=top - range_db,
        cmax=top,
        colorbar={
            "title": {
                "text": f"{'Level' if unit == 'dB' else 'Directivity'} ({unit})",
                "side": "right",
            },
            "thickness": 14,
            "len": 0.85,
        },
        lighting={"ambient": 0.8, "diffuse": 0.35, "specular": 0.05},
        contours={axis: {"highlight": False} for axis in "xyz"},
        hoverinfo="skip",
    )
    tips = np.diag(np.maximum(points.max(axis=(1, 2)), 0.5) + 0.2)
    axes = [
        go.Scatter3d(
            **{name: [0, end] for name, end in zip("xyz", tip, strict=True)},
            mode="lines+text",
            text=["", label],
            textfont={"size": 15},
            line={"color": "#444", "width": 3},
            hoverinfo="skip",
        )
        for label, tip in zip("xyz", tips, strict=True)
    ]
    scene = {f"{axis}axis": {"visible": False} for axis in "xyz"}
    side = np.radians(peak.phi - 65)
    camera = {"eye": {"x": 1.75 * np.cos(side), "y": 1.75 * np.sin(side), "z": 0.6}}
    layout = {
        "template": "none",
        "showlegend": False,
        "margin": dict.fromkeys("lrtb", 0),
        "scene": {**scene, "aspectmode": "data", "camera": camera},
    }
    return go.Figure([surface, *axes], layout)


@dataclass(frozen=True)
class Pictures:
    job: Job
    component: Component
    range_db: float

    def add_pattern(self, peak: Peak, cuts: tuple[Cut, Cut]) -> None:
        job, antenna = self.job, self.job.antenna
        cuts = (replace(cuts[0], phi=round(cuts[0].phi or 0, 2) % 360), cuts[1])  # for its label
        job.scene(
            "3-D pattern",
            partial(_surface, antenna, self.component, min(self.range_db, 40)),
            caption="Drag to turn, scroll to zoom. Radius and colour give the highest level in "
            f"each {180 / _SURFACE_STEPS:g}\N{DEGREE SIGN} cell.",
        )
        self._add_maps(antenna, back=peak.theta > 90.001)
        job.plot(
            "Principal cuts",
            partial(self._draw_cuts, cuts),
            caption="The elevation cut holds the z axis and the peak. The cross cut is the great "
            "circle at right angles to it through the peak; its angle is from the peak.",
            wide=True,
        )
        polar = partial(self._draw_polar, cuts[0])
        job.plot("Elevation cut", polar, projection="polar")
        widths = [cut.beamwidth for cut in cuts if cut.beamwidth]
        if widths and min(widths) < _NARROW_BEAM:
            job.plot("Main beam", partial(self._draw_beam, cuts, 6 * min(widths)))
        else:
            job.plot("Cross cut", partial(self._draw_polar, cuts[1]), projection="polar")

    def add_cut(self, cut: Cut) -> None:
        antenna = self.job.antenna

        def both() -> list[Cut]:
            if (cross := _CROSS_POLAR.get(self.component)) is None:
                return [cut]
            return [cut, antenna.cut(phi=cut.phi, theta=cut.theta, component=cross)]

        self.job.plot("Cartesian", lambda axes: self._draw_cuts(both(), axes))
        self.job.plot("Polar", partial(self._draw_polar, cut), projection="polar")

    def add_layout(self, antenna: ap.Multiport, positions: RealArray) -> None:
        if len(positions) == 1:
            return
        extent = np.ptp(positions, axis=0)
        projection = "3d" if extent.min() > 0.1 * extent.max() else None
        weights, caption = antenna.weights, ""
        if len(positions) > _MOST_DOTS:
            caption = f"A random sample of {_MOST_DOTS} of the {len(positions)} ports."
            drawn = np.random.default_rng(0).choice(len(positions), _MOST_DOTS, replace=False)
            drawn[0] = np.abs(weights).argmax()
            positions, weights = positions[drawn], weights[drawn]

        def draw(color: Literal["amplitude", "phase"], axes: Any) -> None:
            ap.plot.layout(positions, weights=weights, color=color, ax=axes)

        add = partial(self.job.plot, caption=caption, projection=projection)
        add("Layout and amplitudes", partial(draw, "amplitude"))
        add("Phases", partial(draw, "phase"))

    def _add_maps(self, antenna: ap.Antenna, *, back: bool) -> None:
        def draw(component: Component, axes: Any) -> None:
            source = antenna.uv_map(601, component=component, back=True) if back else antenna
            ap.plot.uv_map(source, component=component, ax=axes, range_db=self.range_db)
            top = antenna.peak(component=self.component).directivity_dbi
            if np.isfinite(top):
                axes.images[0].set_clim(top - self.range_db, top)

        side = "z < 0, which holds the peak" if back else "z > 0"
        caption = f"The hemisphere {side}. The circles are 30, 60 and 90 degrees from its axis."
        if (cross := _CROSS_POLAR.get(self.component)) is None:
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

    def _draw_polar(self, cut: Cut, axes: Any) -> None:
        ap.plot.polar(cut, ax=axes, range_db=self.range_db)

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
        axes.legend(axes.lines, ["elevation cut", "cross cut"], loc="upper right")
