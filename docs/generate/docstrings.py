"""Docstrings as Markdown."""

import inspect
import re

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


def inline(text: str) -> str:
    """One line, with what Markdown would take for markup escaped outside code."""
    pieces = " ".join(text.replace("``", "`").split()).split("`")
    pieces[::2] = [re.sub(r"([*<])", r"\\\1", piece) for piece in pieces[::2]]
    return "`".join(pieces)


def _paragraphs(text: str) -> str:
    blocks = []
    for block in filter(str.strip, text.split("\n\n")):
        if block.startswith(("    ", ">>>")):
            blocks.append(f"```text\n{inspect.cleandoc(chr(10) + block)}\n```")
        else:
            items = re.split(r"\n(?=- )", re.sub(r"::$", ":", block))
            blocks.append("\n".join(map(inline, items)))
    return "\n\n".join(blocks)


def _definitions(text: str) -> str:
    items = []
    for entry in filter(str.strip, re.split(r"\n(?=\S)", text)):
        term, _, meaning = entry.strip().partition("\n")
        items.append(f"- `{term}`: {inline(meaning)}" if meaning else f"- {inline(term)}")
    return "\n".join(items)


def prose(docstring: str | None) -> str:
    """A docstring in the NumPy style; its Parameters and Attributes become lists."""
    lead, *rest = _HEADING.split(inspect.cleandoc(docstring or ""))
    blocks = [_paragraphs(lead)]
    for heading, body in zip(rest[::2], rest[1::2], strict=True):
        if heading in ("Parameters", "Attributes"):
            blocks.append(_definitions(body))
        else:
            blocks.append(f"{heading}: {_paragraphs(body)}")
    return "\n\n".join(filter(None, blocks))
