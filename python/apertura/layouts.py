"""Element positions as (N, 3) arrays in metres, centred on the origin."""

from apertura.array._layouts import (
    circular,
    cylindrical,
    facing,
    linear,
    rectangular,
    rings,
    spherical,
    sunflower,
    triangular,
)

__all__ = [
    "circular",
    "cylindrical",
    "facing",
    "linear",
    "rectangular",
    "rings",
    "spherical",
    "sunflower",
    "triangular",
]
