"""The saved points of a sweep: a folder per function, and a file per point."""

import pickle
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from apertura._errors import warn
from apertura._fingerprint import fingerprint
from apertura._text import PathLike, as_path, atomic_write


class Checkpoint:
    def __init__(
        self,
        folder: PathLike,
        function: Callable[..., Any],
        key: str | None,
        points: list[dict[str, Any]],
    ) -> None:
        if key is None:
            key = fingerprint(function, "the function", "name it with checkpoint_key")
        elif not isinstance(key, str) or not re.fullmatch(r"\w[\w.-]{0,99}", key):
            raise ValueError(f"checkpoint_key must be a short name of letters and digits: {key!r}")
        if as_path(folder, "checkpoint").is_file():
            raise ValueError(f"checkpoint must be a folder, but {folder} is a file")
        self._folder = Path(folder) / key
        repeats: Counter[str] = Counter()
        self._paths = []
        for point in points:
            name = fingerprint(sorted(point.items()), "a point", "sweep over plain values")
            self._paths.append(self._folder / f"{name}-{repeats[name]}.point")
            repeats[name] += 1
        if not self._folder.exists():
            self._tell_of_other_functions()
        self._folder.mkdir(parents=True, exist_ok=True)

    def _tell_of_other_functions(self) -> None:
        for path in self._paths:
            for other in self._folder.parent.glob(f"*/{path.name}"):
                warn(
                    f"{self._folder.parent} holds results of another function, or of this one "
                    "before it or its inputs changed, so the sweep starts afresh; "
                    f"apertura.sweep would reuse them with checkpoint_key={other.parent.name!r}"
                )
                return

    def load(self) -> dict[int, Any]:
        """What has been saved, by the index of its point."""
        saved = {}
        for index, path in enumerate(self._paths):
            if not path.exists():
                continue
            try:
                saved[index] = pickle.loads(path.read_bytes())
            except Exception as error:  # a damaged pickle can raise anything
                warn(f"{path} cannot be read ({error}), so its point is computed again")
        return saved

    def save(self, index: int, outcome: object) -> None:
        try:
            content = pickle.dumps(outcome)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise ValueError(f"a checkpoint needs results that can be pickled: {error}") from None
        with atomic_write(self._paths[index]) as file:
            file.write(content)
