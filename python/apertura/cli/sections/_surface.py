"""The report's interactive 3-D pattern."""

from typing import Any

import numpy as np

import apertura as ap
from apertura.radiation._directions import Component

STEPS = 120  # of theta


def surface_figure(antenna: ap.Antenna, component: Component, range_db: float) -> Any:
    import plotly.graph_objects as go

    from apertura.plot._maps import surface_of

    points, levels, label = surface_of(antenna, STEPS, component, False, range_db)
    x, y, z = points.astype(np.float32)
    surface = go.Surface(
        x=x,
        y=y,
        z=z,
        surfacecolor=np.nan_to_num(levels.clipped, nan=levels.bottom).astype(np.float32),
        colorscale="Viridis",
        cmin=levels.bottom,
        cmax=levels.top,
        colorbar={"title": {"text": label, "side": "right"}, "thickness": 14, "len": 0.85},
        lighting={"ambient": 0.8, "diffuse": 0.35, "specular": 0.05},
        contours={axis: {"highlight": False} for axis in "xyz"},
        hoverinfo="skip",
    )
    tips = np.diag(np.maximum(points.max(axis=(1, 2)), 0.5) + 0.2)
    axes = [
        go.Scatter3d(
            **{name: [0, end] for name, end in zip("xyz", tip, strict=True)},
            mode="lines+text",
            text=["", letter],
            textfont={"size": 15},
            line={"color": "#444", "width": 3},
            hoverinfo="skip",
        )
        for letter, tip in zip("xyz", tips, strict=True)
    ]
    scene = {f"{axis}axis": {"visible": False} for axis in "xyz"}
    side = np.radians(antenna.peak(component=component).phi - 65)
    camera = {"eye": {"x": 1.75 * np.cos(side), "y": 1.75 * np.sin(side), "z": 0.6}}
    layout = {
        "template": "none",
        "showlegend": False,
        "margin": dict.fromkeys("lrtb", 0),
        "scene": {**scene, "aspectmode": "data", "camera": camera},
    }
    return go.Figure([surface, *axes], layout)
