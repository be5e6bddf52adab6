"""The API reference, from `__all__`, signatures and docstrings."""

import ast
import dataclasses
import importlib
import inspect
import itertools
import pkgutil
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

from docstrings import inline, prose

import apertura


def _modules() -> list[ModuleType]:
    names = sorted(found.name for found in pkgutil.iter_modules(apertura.__path__))
    modules = [importlib.import_module(f"apertura.{n}") for n in names if not n.startswith("_")]
    return [apertura, *(module for module in modules if getattr(module, "__all__", None))]


def _is_ours(thing: object) -> bool:
    return str(getattr(thing, "__module__", "")).startswith("apertura")


def _arguments(function: Any) -> str:
    signature = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(parameters))


def _returns(function: Any) -> str:
    """The result's class, where that has an entry of its own."""
    result = function.__annotations__.get("return", "")
    name = result if isinstance(result, str) else result.__name__ if _is_ours(result) else ""
    named = function.__globals__.get(name)
    return f" -> {name}" if inspect.isclass(named) and _is_ours(named) else ""


def _fields(cls: type) -> Iterator[str]:
    """The fields of a dataclass, each with the docstring that follows it."""
    definition = ast.parse(inspect.getsource(cls)).body[0]
    assert isinstance(definition, ast.ClassDef)
    for node, after in itertools.pairwise([*definition.body, None]):
        if isinstance(node, ast.AnnAssign) and (name := ast.unparse(node.target))[0] != "_":
            text = ast.literal_eval(after.value) if isinstance(after, ast.Expr) else ""
            yield f"- `{name}`: {inline(text)}".removesuffix(": ")


def _members(cls: type) -> Iterator[str]:
    """What the class and its private bases add to its public ones."""
    public = [base for base in cls.__mro__[1:] if base.__name__ in dir(apertura)]
    inherited = {name for base in public for name in dir(base)}
    own = [base for base in cls.__mro__ if _is_ours(base) and base not in public]
    names = dict.fromkeys(name for base in own for name in vars(base) if not name.startswith("_"))
    if dataclasses.is_dataclass(cls) and "Attributes\n" not in (cls.__doc__ or ""):
        yield from _fields(cls)
    for name in names:
        member = inspect.getattr_static(cls, name)
        if name in inherited and not member.__doc__:
            continue
        if isinstance(member, property | cached_property):
            heading = name
        elif inspect.isroutine(member):
            member = getattr(cls, name)
            heading = f"{name}{_arguments(member)}{_returns(inspect.unwrap(member))}"
        else:
            continue
        text = prose(member.__doc__).replace("\n", "\n  ").replace("\n  \n", "\n\n")
        yield f"- `{heading}`: {text}".removesuffix(": ")


def _entry(prefix: str, name: str, thing: Any) -> Iterator[str]:
    yield f"### {prefix}.{name}"
    if inspect.isclass(thing):
        if _is_ours(thing.__init__) and not dataclasses.is_dataclass(thing):
            arguments = _arguments(thing.__init__)
        else:
            arguments = _arguments(thing) if dataclasses.is_dataclass(thing) else ""
        bases = [b.__name__ for b in thing.__mro__[1:-1] if b.__name__ in dir(apertura)][:1]
        if issubclass(thing, BaseException):
            bases = [base.__name__ for base in thing.__bases__]
        parents = "".join(f", derived from `{base}`" for base in bases[:1])
        yield f"`class {name}{arguments}`{parents}{''.join(f' and `{b}`' for b in bases[1:])}"
        yield prose(thing.__doc__)
        yield "\n".join(_members(thing))
    elif inspect.isroutine(thing):
        yield f"`{name}{_arguments(thing)}{_returns(inspect.unwrap(thing))}`"
        yield prose(thing.__doc__)
    else:
        yield f"`{thing!r}`"


def api_page() -> str:
    blocks, index = [], ["| Module | Purpose |", "|---|---|"]
    seen: set[int] = set()
    for module in _modules():
        name = module.__name__
        summary = inline((module.__doc__ or "").partition("\n\n")[0])
        index.append(f"| [`{name}`](#{name.replace('.', '')}) | {summary} |")
        blocks += [f"## {name}", prose(module.__doc__)]
        for public in module.__all__:
            thing = getattr(module, public)
            if not inspect.ismodule(thing) and id(thing) not in seen:
                seen.add(id(thing))
                blocks += _entry(name.replace("apertura", "ap"), public, thing)
    return "\n\n".join(filter(None, ["\n".join(index), *blocks]))
