"""The plain picture of figures against one quantity, which most tables draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apertura._inputs import RealArray
from apertura.cli._formatting import frequency_unit
from apertura.cli._job import Job

_MOST_MARKERS = 40
_MOST_NAMES = 12
# Of the axis, in the figure's unit, so that rounding errors are not magnified into a trend.
_LEAST_SPAN = 0.01


def decibels(amplitudes: ArrayLike) -> RealArray:
    return np.asarray(20 * np.log10(np.maximum(np.abs(np.asarray(amplitudes)), 1e-15)))


def frequency_axis(hertz: ArrayLike) -> tuple[RealArray, str]:
    scale, unit = frequency_unit(np.max(np.asarray(hertz)))
    return np.asarray(hertz) / scale, f"Frequency ({unit})"


def add_curves(
    job: Job,
    title: str,
    x: ArrayLike,
    curves: Mapping[str, ArrayLike],
    labels: tuple[str, str],
    *,
    caption: str = "",
    range_db: float | None = None,
    log: bool = False,
    joined: bool = True,
) -> None:
    """Curves by name, against numbers in any order or against words.

    `labels` are those of the two axes. `range_db` hides what lies further under the top.
    """
    given = np.asarray(x)
    has_words = given.dtype.kind == "U"
    places = np.arange(given.size) if has_words else given
    order = np.argsort(places, kind="stable")
    rows = np.array([np.asarray(curve, float)[order] for curve in curves.values()])
    finite = rows[np.isfinite(rows)]
    if not finite.size:
        return

    def draw(axes: Any) -> None:
        marker = "o" if given.size <= _MOST_MARKERS or not joined else ""
        for index, row in enumerate(rows):
            # The colours come round again after ten curves.
            line = ("-", "--", ":")[index // 10 % 3] if joined else ""
            axes.plot(places[order], row, marker=marker, markersize=3.5, linestyle=line)
        if has_words:
            slant = {"rotation": 20, "ha": "right"} if len("".join(given)) > 50 else {}
            axes.set_xticks(places, given, **slant)
        elif given.dtype.kind == "i":
            axes.xaxis.get_major_locator().set_params(integer=True)
        top = finite.max()
        if log and finite.min() > 0:
            axes.set_yscale("log")
        else:
            axes.ticklabel_format(axis="y", useOffset=False)
            if range_db and np.ptp(finite) > range_db:
                axes.set_ylim(top - range_db, top + 2)
            elif np.ptp(finite) < 1e-3 * _LEAST_SPAN:
                axes.set_ylim(top - _LEAST_SPAN / 2, top + _LEAST_SPAN / 2)
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.grid(True, alpha=0.4)
        if any(curves) and len(curves) <= _MOST_NAMES:
            columns = int(np.clip(64 // (max(map(len, curves)) + 6), 1, 4))
            axes.figure.legend(
                axes.lines,
                list(curves),
                loc="outside lower center",
                ncols=columns,
                frameon=False,
                fontsize="small",
            )
        for text in axes.figure.findobj(lambda artist: hasattr(artist, "set_parse_math")):
            text.set_parse_math(axes.get_yscale() == "log")

    if len(curves) > _MOST_NAMES:
        caption = f"{caption} The {len(curves)} curves are too many to name.".strip()
    job.plot(title, draw, caption=caption)
