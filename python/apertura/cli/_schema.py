"""The base classes of a design file's tables.

The docstrings of these models and of their fields are the text of docs/design-files.md.
"""

import difflib
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationInfo,
    field_validator,
    model_validator,
)

if TYPE_CHECKING:
    from pathlib import Path

    from apertura.cli._design import Design
    from apertura.cli._job import Job


def plain_name(text: str) -> str:
    """Keys and choices ignore letter case, and take hyphens and spaces for underscores."""
    return unicodedata.normalize("NFKC", text).strip().lower().replace("-", "_").replace(" ", "_")


def unknown_name(what: str, name: str, known: Collection[str]) -> ValueError:
    close = difflib.get_close_matches(plain_name(name), known, n=1)
    close = close or [word for word in known if word.startswith(f"{plain_name(name)}_")]
    hint = f"; did you mean {close[0]!r}?" if close else "."
    return ValueError(f"unknown {what} {name!r}{hint} Known: {', '.join(known) or 'none'}")


def plain_keys(table: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The table with its keys as `known` spells them."""
    result: dict[str, Any] = {}
    for key, value in table.items():
        if (name := plain_name(key)) not in known:
            if name in ("frequency", "title", "description"):
                raise ValueError(f"unknown key {key!r}; it belongs above the first table")
            raise unknown_name("key", key, known)
        if name in result:
            raise ValueError(f"the key {name!r} is given twice")
        result[name] = value
    return result


@contextmanager
def naming(place: str) -> Iterator[None]:
    """An error within the block says where it arose."""
    try:
        yield
    except Exception as error:
        error.add_note(place)
        raise


def leaves(annotation: object) -> Iterator[object]:
    """The types and literal values that an annotation is made of."""
    yield annotation
    for argument in get_args(annotation):
        yield from [argument] if get_origin(annotation) is Literal else leaves(argument)


class Model(BaseModel):
    """A table whose keys are fields."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: object) -> object:
        if not isinstance(value, dict):
            return value
        return plain_keys(value, cls.model_fields)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: object, info: ValidationInfo) -> object:
        parts = list(leaves(cls.model_fields[info.field_name or ""].annotation))
        items = value if isinstance(value, list) else [value]
        if bool not in parts and any(isinstance(item, bool) for item in items):
            raise ValueError("cannot be true or false")
        words = {plain_name(leaf): leaf for leaf in parts if isinstance(leaf, str)}
        if isinstance(value, list):
            return [words.get(plain_name(v), v) if isinstance(v, str) else v for v in value]
        return words.get(plain_name(value), value) if isinstance(value, str) else value


class Choice(Model):
    """A family of tables told apart by their key `kind`.

    ``class Taper(Choice)`` starts a family and ``class Taylor(Taper, kind="taylor")`` joins it,
    from any module. A bare string stands for a table that holds only the kind, and a table with a
    key `file` needs no kind if the family has one called "file".
    """

    kinds: ClassVar[dict[str, type["Choice"]]]
    kind: ClassVar[str | None] = None

    def __init_subclass__(cls, kind: str | None = None) -> None:
        super().__init_subclass__()
        if Choice in cls.__bases__:
            cls.kinds = {}
        if kind is not None:
            cls.kind = kind
            cls.kinds[kind] = cls

    @model_validator(mode="wrap")
    @classmethod
    def _by_kind(
        cls, value: object, handler: ModelWrapValidatorHandler[Any], info: ValidationInfo
    ) -> Any:
        if cls.kind is not None or isinstance(value, cls):
            return handler(value)
        table = {"kind": value} if isinstance(value, str) else value
        if not isinstance(table, dict):
            raise ValueError(f"must be a table with a kind, one of {', '.join(cls.kinds)}")
        keys = {plain_name(key): key for key in table}
        kind = table[keys["kind"]] if "kind" in keys else "file"
        if "kind" not in keys and not ("file" in keys and "file" in cls.kinds):
            raise ValueError(f"the key 'kind' is missing; it is one of {', '.join(cls.kinds)}")
        if (member := cls.kinds.get(plain_name(str(kind)))) is None:
            raise unknown_name("kind", str(kind), cls.kinds)
        rest = {key: item for key, item in table.items() if key != keys.get("kind")}
        return member.model_validate(rest, context=info.context)


class Stage(IntEnum):
    """The order in which sections run."""

    ANTENNA = 1  # sets job.antenna; a design has exactly one such section
    WEIGHTS = 2
    STEERING = 3
    SYNTHESIS = 4
    HARDWARE = 5
    ANALYSIS = 6  # job.antenna is final from here on
    STUDY = 7
    SWEEP = 8  # repeats the others


class Section(Model):
    """A top-level table: ``class Steer(Section, name="steer", stage=Stage.STEERING)``.

    A section that is `always` there runs with its defaults if the file leaves it out.
    """

    registry: ClassVar[dict[str, type["Section"]]] = {}
    section_name: ClassVar[str]
    section_title: ClassVar[str]
    section_stage: ClassVar[Stage]
    section_always: ClassVar[bool]

    def __init_subclass__(
        cls, name: str, stage: Stage, title: str = "", always: bool = False
    ) -> None:
        super().__init_subclass__()
        cls.section_name, cls.section_stage, cls.section_always = name, stage, always
        # Pydantic takes the class argument `title` for its own configuration.
        title = title or cls.model_config.get("title") or ""
        cls.section_title = title or name.replace("_", " ").capitalize()
        Section.registry[name] = cls

    def check(self, design: "Design") -> "list[Path]":
        """Refuse, before any work, what is wrong in this design. Return further files to read."""
        return []

    def run(self, job: "Job") -> None:
        """Set or replace ``job.antenna``, and add results, tables, plots and files to the job."""
        raise NotImplementedError
