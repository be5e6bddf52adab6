"""Reads and validates a design file."""

import re
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from apertura._text import FileFormatError, file_error, read_text
from apertura.cli import sections
from apertura.cli._discovery import modules_of
from apertura.cli._quantities import Context, Frequency
from apertura.cli._schema import Model, Section, Stage, naming, plain_keys

_Model = TypeVar("_Model", bound=Model)

_SYNTAX_HINTS = (
    (r"^```", "remove the Markdown fence around the design"),
    (r"[^\x00-\x7f]\\", "save the file as UTF-8, and use forward slashes in paths"),
    (r"[\u201c\u201d\u201e\u2018\u2019]", "use straight quotes, not typographic ones"),
    (r'"[^"]*\\', "write paths with forward slashes, or put them in single quotes"),
    (r"=\s*(?!true|false)(?i:true|false)\b", "write true and false in lower case"),
    (r"=\s*[-+]?\d+,\d", "write decimals with a point"),
    (r"[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "a decimal point needs a digit on each side"),
    (r"=\s*[-+]?[\d.]+\s*[^\W\deE]", 'put a value that has a unit in quotes, as in "24 GHz"'),
    (r"=\s*(?!true|false)[^\W\d]", "put text in quotes"),
    (r"^[^=\[#]+$", "a line is key = value, a [table] or a comment that starts with #"),
)
_MESSAGES = {
    "missing": "is missing",
    "model_type": "must be a table",
    "dict_type": "must be a table",
    "tuple_type": "must be a list",
    "list_type": "must be a list",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "int_type": "must be a whole number",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "string_type": "must be text in quotes",
}


class Header(Model):
    """These keys come before the first table."""

    frequency: Frequency
    """The design frequency, to which lengths in wavelengths refer."""
    title: str | None = None
    """The report's heading. The default is the file's name."""
    description: str = ""
    """A paragraph under the heading."""


@dataclass(frozen=True)
class Design:
    """A valid design. Its sections are in the order in which they run."""

    path: Path
    text: str
    table: dict[str, Any]
    header: Header
    sections: dict[str, Section]
    input_files: tuple[Path, ...]

    @property
    def title(self) -> str:
        return self.header.title or self.path.stem


def section_types() -> dict[str, type[Section]]:
    """Every section, in the order in which they run."""
    modules_of(sections)
    return dict(sorted(Section.registry.items(), key=lambda item: (item[1].section_stage, item[0])))


def _parse(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        lines = text.rstrip().split("\n")
        found = re.match(r"line (\d+)", place)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()
        hint = next((f"; {hint}" for sign, hint in _SYNTAX_HINTS if re.search(sign, line)), "")
        if cause.startswith("Cannot"):
            hint = "; give each key and table once"
        cause = f"not valid TOML: {cause[0].lower()}{cause[1:]}{hint}\n  {line[:200]}"
        raise file_error(path, number, cause) from None
    except RecursionError:
        raise file_error(path, None, "the brackets are nested too deeply") from None


def _problems(prefix: str, error: ValidationError) -> list[str]:
    problems: dict[str, list[str]] = {}
    for detail in error.errors():
        # Pydantic also lists the members of a union in the location; they are no keys.
        steps = [s for s in detail["loc"] if isinstance(s, int) or _is_key(s)]
        key = prefix + "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in steps)
        if detail["type"] == "value_error":
            cause = detail["msg"].removeprefix("Value error, ")
        else:
            cause = _MESSAGES.get(detail["type"]) or detail["msg"].replace("Input should", "must")
            if detail["type"] != "missing":
                cause += f"; got {detail['input']!r:.80}"
        problems.setdefault(key.lstrip("."), []).append(cause)
    return [
        f"{key}: {', or '.join(dict.fromkeys(causes))}".removeprefix(": ")
        for key, causes in problems.items()
    ]


def _is_key(step: str) -> bool:
    return step.isidentifier() and step.islower() and step not in ("int", "float", "str", "bool")


def _validated(
    model: type[_Model], key: str, table: object, context: Context, problems: list[str]
) -> _Model | None:
    try:
        return model.model_validate(table, context=context)
    except ValidationError as error:
        problems += _problems(key, error)
        return None


def _require_one_antenna(given: list[str], types: dict[str, type[Section]]) -> list[str]:
    antennas = [name for name, section in types.items() if section.section_stage is Stage.ANTENNA]
    chosen = [f"[{name}]" for name in antennas if name in given]
    if len(chosen) == 1:
        return []
    if chosen:
        return [f"{' and '.join(chosen)} each describe the antenna; keep one"]
    return [f"there is no antenna; add one of {', '.join(f'[{name}]' for name in antennas)}"]


def validate_design(
    path: Path, text: str, table: dict[str, Any], *, sized_at: float | None = None
) -> Design:
    """Check a parsed design file, and report all of its faults at once.

    Lengths in wavelengths refer to the frequency `sized_at`, by default the design's own.
    """
    types = section_types()
    try:
        table = plain_keys(table, [*Header.model_fields, *types])
    except ValueError as error:
        raise file_error(path, None, str(error)) from None
    context = Context(path.parent)
    problems: list[str] = []
    top = {key: value for key, value in table.items() if key not in types}
    header = _validated(Header, "", top, context, problems)
    if "frequency" not in top:
        problems[0] += '; put a line such as frequency = "24 GHz" above the first table'
    # With a stand-in for a faulty frequency, the other tables can still be checked.
    context.frequency = sized_at or (header.frequency if header else 1e9)
    tables: dict[str, Any] = {
        name: {} for name, model in types.items() if model.section_always
    } | table
    found = {
        name: section
        for name, model in types.items()
        if name in tables and (section := _validated(model, name, tables[name], context, problems))
    }
    problems += _require_one_antenna(list(table), types)
    if problems or header is None:
        separator = " " if len(problems) == 1 else "\n  "
        raise FileFormatError(f"{path}:{separator}{separator.join(problems)}")
    return Design(path, text, table, header, found, tuple(dict.fromkeys(context.files)))


def read_design(path: Path) -> Design:
    if not path.exists() and Path(f"{path}.toml").is_file():
        raise ValueError(f"there is no file {path}; did you mean {path}.toml?")
    text = read_text(path)
    design = validate_design(path, text, _parse(path, text))
    files = list(design.input_files)
    for name, section in design.sections.items():
        with naming(f"[{name}]"):
            files += section.check(design)
    return replace(design, input_files=tuple(dict.fromkeys(files)))
