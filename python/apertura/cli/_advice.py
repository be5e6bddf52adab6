"""Rewords the library's advice, which names Python arguments, for those who use the command."""

import re
from collections.abc import Callable

Spelling = Callable[[str, str], str | None]  # of an argument's name and its value, if it has one

_FILE_OPTIONS = (
    *("block", "columns", "decimal", "frame", "frequency", "incident_power"),
    *("outside", "site", "step", "unit"),
)
_OTHER_KEYS = ("ground", "method", "phase_reference", "phi", "ports", "positions", "theta")
_VALUE = r"""'[^']*'|"[^"]*"|\([^()]*\)|\[[^\]]*\]|\{[^}]*\}|True|False|(?![\w.]*\w)"""
# Quoted text, which comes from a user's file, is matched first so that it is passed over.
_ARGUMENT = re.compile(
    rf"""(?<!\w)'[^']*'|"[^"]*"|(?<= )(?P<name>[a-z_]+)=(?P<value>{_VALUE})"""
    r"(?: (?P<unit>in hertz|in watts))?(?: to read_pattern)?"
)


def as_key(name: str, value: str) -> str | None:
    if name not in (*_FILE_OPTIONS, *_OTHER_KEYS):
        return None
    if not value:
        return f"`{'layout' if name == 'positions' else name}`"
    value = re.sub(r"'(\w+)':", r"\1 =", value).translate(str.maketrans("()'", '[]"'))
    return f"{name} = {value.lower() if value in ('True', 'False') else value}"


def as_option(name: str, value: str) -> str | None:
    if name not in _FILE_OPTIONS:
        return None
    if re.search(r"\w", value):
        value = re.sub(r"""['"()\[\]{} ]""", "", value.replace(":", "="))
    return f"--{name.replace('_', '-')} {value}".rstrip()


def reworded(message: str, spelling: Spelling) -> str:
    """With each ``name=value`` that the user can set written as they would set it."""

    def replacement(match: re.Match[str]) -> str:
        if new := match["name"] and spelling(match["name"], match["value"]):
            return f"{new} {match['unit']}" if match["unit"] == "in watts" else new
        return match[0]

    return _ARGUMENT.sub(replacement, message)
