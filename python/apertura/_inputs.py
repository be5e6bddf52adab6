"""Conversion of users' arguments, with errors that name the argument."""

import math
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

RealArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]

_Array = TypeVar("_Array", bound=NDArray[Any])


def _as_numbers(name: str, value: object, kinds: str, wanted: str) -> NDArray[Any]:
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill or remove them")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be a regular array of {wanted}: {error}") from None
    if array.dtype.kind not in kinds:
        shown = repr(value) if array.ndim == 0 else f"an array of {array.dtype}"
        raise ValueError(f"{name} must hold {wanted}, got {shown}")
    # The engine reads some arrays in place, and a view of packed records may be misaligned.
    return array if array.flags.aligned else array.copy()


def as_real(name: str, value: ArrayLike) -> RealArray:
    """Any shape; finiteness is left to the engine or to require_finite."""
    return _as_numbers(name, value, "biuf", "real numbers").astype(np.float64, copy=False)


def as_complex(name: str, value: ArrayLike) -> ComplexArray:
    return _as_numbers(name, value, "biufc", "numbers").astype(np.complex128, copy=False)


def require_finite(name: str, array: _Array) -> _Array:
    finite = np.isfinite(array)
    if not finite.all():
        raise ValueError(f"{name} must be finite, but it holds {array[~finite].flat[0]}")
    return array


def as_number(name: str, value: object) -> float:
    """One finite real number."""
    if type(value) is not float:
        array = _as_numbers(name, value, "iuf", "a real number")
        if array.ndim != 0:
            raise ValueError(f"{name} must be one number, got an array of shape {array.shape}")
        value = float(array)
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, got {value}")
    return value


def as_positive(name: str, value: object) -> float:
    number = as_number(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, got {number:g}")
    return number


def as_count(name: str, value: object, *, least: int = 1, most: int = 2**53) -> int:
    number = as_number(name, value)
    if not number.is_integer() or number < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value}")
    if number > most:
        raise ValueError(f"{name} must be at most {most}, got {value}")
    return int(number)


def as_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value.lower() not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r}")
    return value.lower()


def as_positions(value: ArrayLike, name: str = "positions") -> RealArray:
    array = as_real(name, value)
    if array.size == 0:
        raise ValueError(f"{name} is empty; give at least one element")
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(
            f"{name} must have shape (N, 3), a row of x, y, z in metres per element; "
            f"got shape {array.shape}"
        )
    return np.ascontiguousarray(array)


def as_axis(name: str, value: str | ArrayLike) -> RealArray:
    """A unit vector from "x", "y", "z" or three numbers."""
    if isinstance(value, str):
        return np.eye(3)[:, "xyz".index(as_choice(name, value, ("x", "y", "z")))].copy()
    vector = require_finite(name, as_real(name, value))
    if vector.shape != (3,) or not vector.any():
        raise ValueError(f'{name} must be "x", "y", "z" or a non-zero 3-vector, got {value}')
    return vector / float(np.linalg.norm(vector))


def read_only(array: _Array) -> _Array:
    """Lock an array that an immutable object owns."""
    array.flags.writeable = False
    return array
