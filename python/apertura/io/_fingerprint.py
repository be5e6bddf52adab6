"""A digest of a value or a function that is the same in every process.

Pickles will not do: they name a function without its code, and order sets by chance.
"""

import hashlib
import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from apertura import _core

_UNPICKLABLE = (pickle.PicklingError, TypeError, AttributeError, ValueError, RuntimeError)
_LIBRARY_FOLDERS = (sysconfig.get_path("stdlib"), *site.getsitepackages())


def fingerprint(value: object, name: str, remedy: str) -> str:
    try:
        return _digest((_core.runtime.version, value), ())
    except _UNPICKLABLE as error:
        raise ValueError(f"a checkpoint cannot identify {name} ({error}); {remedy}") from None


def _digest(value: object, enclosing: tuple[object, ...]) -> str:
    stream = io.BytesIO()
    _Describer(stream, enclosing).dump(value)
    return hashlib.sha256(stream.getbuffer()).hexdigest()[:24]


def _is_library_module(module: str) -> bool:
    if module.partition(".")[0] in {"apertura", *sys.stdlib_module_names}:
        return True
    return (getattr(sys.modules.get(module), "__file__", None) or "").startswith(_LIBRARY_FOLDERS)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


class _Describer(pickle.Pickler):
    def __init__(self, stream: io.BytesIO, enclosing: tuple[object, ...]) -> None:
        super().__init__(stream, protocol=4)
        self.fast = True  # equal values are written alike, whether or not they are one object
        self._enclosing = enclosing

    def persistent_id(self, value: Any) -> object:
        if isinstance(value, set | frozenset):
            return sorted(_digest(item, self._enclosing) for item in value)
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, FunctionType | type):
            if value in self._enclosing:
                return [value.__qualname__]
            inside = (*self._enclosing, value)
            parts = [_digest_or_type(part, inside) for part in _parts_of(value)]
            return [value.__qualname__, parts]
        if callable(value) and "__wrapped__" in getattr(value, "__dict__", ()):
            return [type(value), value.__wrapped__]  # functools.cache pickles by name too
        return None


def _parts_of(definition: FunctionType | type) -> Iterator[object]:
    """What a user's function or class computes with. A library's code is taken as fixed."""
    is_fixed = _is_library_module(definition.__module__ or "")
    if is_fixed:
        yield definition.__module__
    if isinstance(definition, type):
        if not is_fixed:
            yield definition.__bases__
            for name, member in vars(definition).items():
                if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_")):
                    yield getattr(member, "fget", getattr(member, "__func__", member))
        return
    for cell in definition.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            yield cell.cell_contents
    if is_fixed:
        return
    yield from (definition.__code__, definition.__defaults__, definition.__kwdefaults__)
    names = sorted(set(_names_in(definition.__code__)))
    for value in (definition.__globals__[n] for n in names if n in definition.__globals__):
        yield value
        if isinstance(value, ModuleType) and not _is_library_module(value.__name__):
            yield from (vars(value)[name] for name in names if name in vars(value))


def _digest_or_type(value: object, enclosing: tuple[object, ...]) -> str:
    """Locks, open files and the like count by their type alone."""
    try:
        return _digest(value, enclosing)
    except _UNPICKLABLE:
        return type(value).__qualname__
