"""Analytic element models, each with a peak field of 1 V.

In an array an element takes the array's frequency. On its own, one that has a size needs
`frequency`; the others default to a wavelength of one metre.
"""

from apertura.array._elements import (
    Cosine,
    Dipole,
    DipoleOverGround,
    Isotropic,
    Patch,
    ShortDipole,
    ThreeGPP,
)

__all__ = ["Cosine", "Dipole", "DipoleOverGround", "Isotropic", "Patch", "ShortDipole", "ThreeGPP"]
