"""Amplitude tapers with a peak of 1. Sidelobe levels are dB below the peak, of either sign."""

from apertura.array._tapers import (
    bayliss,
    binomial,
    chebyshev,
    circular_taylor,
    efficiency,
    separable,
    taylor,
    uniform,
    window,
)

__all__ = [
    "bayliss",
    "binomial",
    "chebyshev",
    "circular_taylor",
    "efficiency",
    "separable",
    "taylor",
    "uniform",
    "window",
]
