"""Optimal weights for any multiport.

Each design takes a `Multiport` and returns it with new weights of the same total power.
"""

from apertura.synthesis._check import MaskCheck, check_mask
from apertura.synthesis._exchange import InfeasibleMaskError
from apertura.synthesis._gain import max_directivity, max_gain
from apertura.synthesis._mask import Limit, Mask, Profile
from apertura.synthesis._nulls import lcmv, mvdr, place_nulls
from apertura.synthesis._region import Region, band, cone, sector, uv_box
from apertura.synthesis._shape import main_lobe
from apertura.synthesis._shaped import cosecant_squared_mask, flat_top_mask, shaped_beam
from apertura.synthesis._sidelobes import difference_beam, low_sidelobe
from apertura.synthesis._thinning import thin

__all__ = [
    "InfeasibleMaskError",
    "Limit",
    "Mask",
    "MaskCheck",
    "Profile",
    "Region",
    "band",
    "check_mask",
    "cone",
    "cosecant_squared_mask",
    "difference_beam",
    "flat_top_mask",
    "lcmv",
    "low_sidelobe",
    "main_lobe",
    "max_directivity",
    "max_gain",
    "mvdr",
    "place_nulls",
    "sector",
    "shaped_beam",
    "thin",
    "uv_box",
]
