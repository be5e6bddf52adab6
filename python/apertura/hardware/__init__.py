"""What real hardware does to the weights of any multiport, and to its beam."""

from apertura.hardware._monte_carlo import MonteCarlo, monte_carlo
from apertura.hardware._near_field import focus, near_field
from apertura.hardware._power import eirp_dbw
from apertura.hardware._scan import Scan, scan
from apertura.hardware._squint import Squint, squint
from apertura.hardware._tolerances import Errors, expected_level_db
from apertura.hardware._weights import fail_elements, quantize, steer_subarrays, subarray_labels

__all__ = [
    "Errors",
    "MonteCarlo",
    "Scan",
    "Squint",
    "eirp_dbw",
    "expected_level_db",
    "fail_elements",
    "focus",
    "monte_carlo",
    "near_field",
    "quantize",
    "scan",
    "squint",
    "steer_subarrays",
    "subarray_labels",
]
