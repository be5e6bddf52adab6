"""The reference of design files, from the models that validate them."""

import json
from collections.abc import Iterable, Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from docstrings import inline, prose
from pydantic.fields import FieldInfo

from apertura.cli._design import Header, section_types
from apertura.cli._quantities import Named
from apertura.cli._schema import Choice, Model, Section

_PLAIN = {bool: "true or false", int: "whole number", float: "number", str: "text"}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class Reference:
    """Writes the tables of keys. A nested table is described once, after its first use."""

    def __init__(self) -> None:
        self._met: list[type[Model]] = []
        self._written = 0

    def _type(self, annotation: Any, metadata: Iterable[Any] = ()) -> str:
        metadata = [rule for item in metadata for rule in getattr(item, "metadata", [item])]
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return self._type(arguments[0], [*arguments[1:], *metadata])
        named = next((item.name for item in metadata if isinstance(item, Named)), None)
        if named == "count":
            return named
        bounds = [
            f"{words} {getattr(rule, name):g}"
            for rule in metadata
            for name, words in _BOUNDS.items()
            if hasattr(rule, name)
        ]
        return ", ".join([named or self._bare_type(annotation), *bounds])

    def _bare_type(self, annotation: Any) -> str:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin in (Union, UnionType):
            return " or ".join(self._type(item) for item in arguments if item is not NoneType)
        if origin is Literal:
            return ", ".join(f"`{json.dumps(item)}`" for item in arguments)
        if origin is tuple and Ellipsis not in arguments:
            return f"\\[{', '.join(map(self._type, arguments))}\\]"
        if origin in (list, tuple):
            return f"list of {self._type(arguments[0])}"
        if origin is dict:
            return "table"
        if isinstance(annotation, type) and issubclass(annotation, Section):
            return f"as [`[{annotation.section_name}]`](#{annotation.section_name})"
        if isinstance(annotation, type) and issubclass(annotation, Model):
            if annotation not in self._met:
                self._met.append(annotation)
            return f"[{_title(annotation)}](#{_title(annotation).lower().replace(' ', '-')})"
        return _PLAIN.get(annotation, "any value")

    def _row(self, name: str, field: FieldInfo) -> str:
        kind = self._type(field.annotation, field.metadata)
        meaning = inline(field.description or "").replace("|", "\\|")
        return f"| `{name}` | {kind} | {_default(field)} | {meaning} |"

    def _keys(self, model: type[Model], without: Iterable[str] = ()) -> Iterator[str]:
        yield prose(model.__doc__)
        fields = {name: f for name, f in model.model_fields.items() if name not in without}
        if fields:
            rows = [self._row(name, field) for name, field in fields.items()]
            yield "\n".join(["| Key | Value | Default | Meaning |", "|---|---|---|---|", *rows])

    def table(self, heading: str, model: type[Model]) -> Iterator[str]:
        yield f"## {heading}"
        yield from self._keys(model)
        while self._written < len(self._met):
            nested = self._met[self._written]
            self._written += 1
            yield f"### {_title(nested)}"
            yield from self._keys(nested)
            if issubclass(nested, Choice) and nested.kind is None:
                for kind, member in nested.kinds.items():
                    text, *keys = self._keys(member, without=nested.model_fields)
                    yield f'**`kind = "{kind}"`**: {text}'
                    yield from keys


def _title(model: type[Model]) -> str:
    words = "".join(f" {c.lower()}" if c.isupper() else c for c in model.__name__.strip("_"))
    return f"{words.strip().removesuffix(' table').capitalize()} table"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, Choice):
        return f'`"{value.kind}"`'
    if isinstance(value, Model) or value in (None, "", (), [], {}):
        return ""
    return f"`{json.dumps(value)}`"


def design_page() -> str:
    reference = Reference()
    sections = section_types()
    index = ["| Table | Purpose |", "|---|---|"]
    blocks = list(reference.table("Top-level keys", Header))
    for name, section in sections.items():
        summary = inline((section.__doc__ or "").partition("\n\n")[0])
        index.append(f"| [`[{name}]`](#{name}) | {summary} |")
        blocks += reference.table(f"`[{name}]`", section)
    return "\n\n".join(filter(None, ["\n".join(index), *blocks]))
