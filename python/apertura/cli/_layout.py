"""The `layout` table, which every section that places elements shares."""

from dataclasses import dataclass

from apertura._inputs import ComplexArray, RealArray
from apertura.cli._schema import Choice


@dataclass(frozen=True, eq=False)
class Placement:
    """Where the elements are, and what else their layout says about them."""

    positions: RealArray  # (N, 3), metres
    rotations: RealArray | None = None  # (N, 3, 3), from each element's frame to the global one
    weights: ComplexArray | None = None  # (N,), from a layout file
    names: tuple[str, ...] | None = None


class Layout(Choice):
    """Where the elements are."""

    def place(self, frequency: float) -> Placement:
        raise NotImplementedError
