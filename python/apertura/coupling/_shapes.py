"""The built-in elements. Lengths are metres, and `cells` sets the density of the mesh."""

from apertura import _core
from apertura._inputs import as_choice, as_count, as_positive
from apertura.coupling._element import Element


def _lengths(**named: float) -> list[float]:
    return [as_positive(name, value) for name, value in named.items()]


def _cells(cells: int) -> int:
    return as_count("cells", cells, most=100_000)


def _axis(axis: str) -> str:
    return as_choice("axis", axis, ("x", "y", "z"))


def strip_dipole(length: float, width: float, axis: str = "x", *, cells: int = 20) -> Element:
    """A flat strip centred on the origin and fed at its middle, with an even number of cells.

    It acts as a wire of radius width / 4. It lies in the xy plane, or along z in the xz plane.
    """
    length, width = _lengths(length=length, width=width)
    return Element._wrap(_core.coupling.strip_dipole(length, width, _axis(axis), _cells(cells)))


def crossed_dipoles(
    length: float, width: float, *, separation: float | None = None, cells: int = 20
) -> Element:
    """Strips along x (port 0, on top) and y (port 1), `separation` apart: by default one width."""
    length, width, gap = _lengths(
        length=length, width=width, separation=width if separation is None else separation
    )
    return Element._wrap(_core.coupling.crossed_dipoles(length, width, gap, _cells(cells)))


def monopole(height: float, width: float, *, cells: int = 10) -> Element:
    """A strip that rises from the origin, fed against the ground. Solve it with ground=True."""
    height, width = _lengths(height=height, width=width)
    return Element._wrap(_core.coupling.monopole(height, width, _cells(cells)))


def bow_tie(
    length: float,
    width: float,
    *,
    feed_width: float | None = None,
    axis: str = "x",
    cells: int = 16,
) -> Element:
    """Two flat wings that widen from `feed_width` (by default width / 20) to `width`."""
    length, width = _lengths(length=length, width=width)
    neck = width / 20 if feed_width is None else as_positive("feed_width", feed_width)
    return Element._wrap(_core.coupling.bow_tie(length, width, neck, _axis(axis), _cells(cells)))


def open_waveguide(
    side: float,
    depth: float,
    probe_length: float,
    probe_width: float,
    probe_height: float,
    *,
    cells: int = 6,
) -> Element:
    """A square guide with its closed back in z = 0 and its mouth at z = depth.

    A strip dipole along x at z = probe_height feeds it. `cells` is counted along a side of the
    mouth; 8 gives about 600 triangles.
    """
    side, depth, length, width, height = _lengths(
        side=side,
        depth=depth,
        probe_length=probe_length,
        probe_width=probe_width,
        probe_height=probe_height,
    )
    return Element._wrap(
        _core.coupling.open_waveguide(side, depth, length, width, height, _cells(cells))
    )
