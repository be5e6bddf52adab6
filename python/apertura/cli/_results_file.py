"""The name and format of results.json, and the reading of an earlier run's."""

import hashlib
import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any

from apertura._text import file_error, read_text

RESULTS = "results.json"
FORMAT = "apertura-results"
FORMAT_VERSION = 1


def _is_whole(stored: dict[str, Any]) -> bool:
    try:
        texts = [stored["apertura_version"], stored["title"], *stored["warnings"]]
        texts += [
            entry[key] for entry in stored["files"] for key in ("name", "description", "sha256")
        ]
        has_figures = isinstance(stored["results"], dict) and math.isfinite(stored["frequency_hz"])
    except (LookupError, TypeError):
        return False
    return has_figures and all(isinstance(text, str) for text in texts)


def read_results(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise file_error(path, error.lineno, f"not valid JSON: {error.msg}") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise file_error(path, None, "the only JSON that Apertura reads is a run's results.json")
    if (version := stored.get("format_version")) != FORMAT_VERSION:
        raise file_error(path, None, f"its format is version {version}; upgrade Apertura")
    if not _is_whole(stored):
        raise file_error(path, None, "keys are missing or changed; run the design again")
    return stored


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def description_of(path: Path) -> str | None:
    """What the results.json beside a file says of it, if that run wrote it as it is now."""
    with suppress(OSError, ValueError):
        for entry in read_results(path.parent / RESULTS)["files"]:
            if entry["name"] == path.name and entry["sha256"] == sha256(path):
                return str(entry["description"])
    return None
