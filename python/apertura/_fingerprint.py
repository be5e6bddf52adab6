"""A digest of a value or a function that is the same in every process.

Pickles will not do: they name a function without its code, and order sets by chance.
"""

import copyreg
import dis
import hashlib
import importlib.util
import io
import os
import pickle
import sys
import sysconfig
import types
from collections.abc import ItemsView, Iterator, KeysView, ValuesView
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from apertura import _core

_UNPICKLABLE = (pickle.PicklingError, TypeError, AttributeError, ValueError, RuntimeError)
_FIXED_FOLDERS = (sysconfig.get_path("stdlib") + os.sep, f"{Path(__file__).parent}{os.sep}")


def fingerprint(value: object, name: str, remedy: str) -> str:
    versioned = _core.runtime.version, value
    with suppress(*_UNPICKLABLE):
        return _digest(versioned, (), by_identity=False)
    try:
        return _digest(versioned, (), by_identity=True)
    except _UNPICKLABLE as error:
        raise ValueError(f"a checkpoint cannot identify {name} ({error}); {remedy}") from None


def _digest(value: object, enclosing: tuple[object, ...], *, by_identity: bool) -> str:
    """Objects that refer to themselves need `by_identity`, which tells equal copies apart."""
    stream = io.BytesIO()
    _Describer(stream, enclosing, by_identity).dump(value)
    return hashlib.sha256(stream.getbuffer()).hexdigest()[:24]


class _Describer(pickle.Pickler):
    def __init__(
        self, stream: io.BytesIO, enclosing: tuple[object, ...], by_identity: bool
    ) -> None:
        super().__init__(stream, protocol=4)
        self.fast = not by_identity
        self._enclosing = enclosing

    def persistent_id(self, value: Any) -> object:
        if isinstance(value, set | frozenset):
            return sorted(
                _digest(item, self._enclosing, by_identity=not self.fast) for item in value
            )
        if type(value) is np.ndarray and not value.dtype.hasobject:
            content = np.ascontiguousarray(value).reshape(-1).view(np.uint8)
            return [str(value.dtype), value.shape, hashlib.sha256(content.data).hexdigest()]
        if isinstance(value, MappingProxyType):
            return [dict(value)]
        if isinstance(value, KeysView | ValuesView | ItemsView):
            return list(value)
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, FunctionType | type):
            if value in self._enclosing:
                return [value.__qualname__]
            parts = _class_parts(value) if isinstance(value, type) else _function_parts(value)
            inside = (*self._enclosing, value)
            return [value.__qualname__, _digest(list(parts), inside, by_identity=not self.fast)]
        if callable(value) and "__wrapped__" in getattr(value, "__dict__", ()):
            return [type(value), value.__wrapped__]  # functools.cache pickles by name too
        return None

    def reducer_override(self, value: Any) -> Any:
        """Locks, open files and the like that a function uses count by their type alone."""
        kind = type(value)
        if not self._enclosing or not _is_standard(kind) or kind in copyreg.dispatch_table:
            return NotImplemented
        try:
            return value.__reduce_ex__(4)
        except _UNPICKLABLE:
            return str, (kind.__qualname__,)


def _is_standard(kind: type) -> bool:
    if kind.__module__ == "builtins":  # so is any extension's type that names no module
        return any(kind is known for known in (*vars(types).values(), property))
    return kind.__module__.partition(".")[0] in sys.stdlib_module_names


def _is_library_file(file: str) -> bool:
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return is_installed or file.startswith((*_FIXED_FOLDERS, "<frozen"))


def _is_library_module(name: str) -> bool:
    package = name.partition(".")[0]
    if package == "__main__":  # a profiler or a debugger lends its own file to the script
        return False
    if file := getattr(sys.modules.get(package), "__file__", None):
        return _is_library_file(file)
    with suppress(ImportError, ValueError):
        if spec := importlib.util.find_spec(package):
            places = spec.submodule_search_locations or [spec.origin or ""]
            return spec.origin in ("built-in", "frozen") or all(map(_is_library_file, places))
    return False


def _class_parts(definition: type) -> Iterator[object]:
    """What a user's class computes with. A library's code is taken as fixed."""
    if _is_library_module(definition.__module__):
        yield definition.__module__
        return
    yield definition.__bases__
    for name, member in vars(definition).items():
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_")):
            yield name, getattr(member, "fget", getattr(member, "__func__", member))


def _function_parts(function: FunctionType) -> Iterator[object]:
    """What a user's function computes with; of a library's, only what it has captured."""
    used = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            used.append(cell.cell_contents)
    if _is_library_file(function.__code__.co_filename):
        yield function.__module__, used
        return
    yield function.__code__, function.__kwdefaults__, vars(function)
    bodies = list(_bodies(function.__code__))
    names = sorted({name for code in bodies for name in code.co_names})
    used += function.__defaults__ or ()
    used += [function.__globals__[name] for name in names if name in function.__globals__]
    used += [module for code in bodies for module in _imports(code, function.__globals__)]
    for value in used:
        yield from _with_members(value, names, ())


def _bodies(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _bodies(constant)


def _imports(code: CodeType, scope: dict[str, Any]) -> Iterator[ModuleType]:
    """The user's modules that the code imports when it runs."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME" and (level.argval or not _is_library_module(step.argval)):
            with suppress(ImportError):  # it may exist on the workers only
                yield __import__(step.argval, scope, None, members.argval, level.argval)


def _with_members(value: object, names: list[str], outer: tuple[object, ...]) -> Iterator[object]:
    """The value and, of a user's module, whatever a function can reach by these names."""
    yield value
    if isinstance(value, ModuleType) and not (value in outer or _is_library_module(value.__name__)):
        for name in names:
            if name in vars(value):
                yield from _with_members(vars(value)[name], names, (*outer, value))
