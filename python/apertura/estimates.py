"""Textbook closed forms for uniform arrays of isotropic elements.

Lengths are metres and angles degrees. Lines lie along z, `phase` is the lead of each element over
the one before, and psi = k d cos(theta) + phase. Forms not marked exact hold for large arrays.
"""

from apertura.array._estimates import (
    beam_solid_angle,
    grating_free_spacing,
    grating_lobes,
    hansen_woodyard_phase,
    hansen_woodyard_spacing,
    linear_beamwidth,
    linear_directivity_dbi,
    linear_factor,
    linear_first_null_width,
    linear_maxima,
    linear_nulls,
    linear_sidelobes,
    planar_beamwidths,
    planar_directivity_dbi,
    progressive_phase,
    solid_angle_directivity_dbi,
)

__all__ = [
    "beam_solid_angle",
    "grating_free_spacing",
    "grating_lobes",
    "hansen_woodyard_phase",
    "hansen_woodyard_spacing",
    "linear_beamwidth",
    "linear_directivity_dbi",
    "linear_factor",
    "linear_first_null_width",
    "linear_maxima",
    "linear_nulls",
    "linear_sidelobes",
    "planar_beamwidths",
    "planar_directivity_dbi",
    "progressive_phase",
    "solid_angle_directivity_dbi",
]
