"""Puts a run's files into the output folder: all of them or none, and never over a user's own."""

import itertools
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from apertura._errors import warn
from apertura.cli._results_file import RESULTS, read_results, sha256


def _listed_files(folder: Path) -> dict[str, str]:
    """Names and hashes in the results.json of an earlier run."""
    if not (folder / RESULTS).exists():
        return {}
    try:
        return {file["name"]: file["sha256"] for file in read_results(folder / RESULTS)["files"]}
    except (OSError, ValueError):
        raise ValueError(
            f"{folder / RESULTS} is not as Apertura wrote it; move it, or give --out another folder"
        ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and SIGTERM take effect after the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda received, _: caught.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if caught:
        signal.raise_signal(caught[0])


class OutputFolder:
    """Collects files in a hidden subfolder, and moves them into place on `commit`.

    A file that is already there is replaced or removed only if an earlier run wrote it, it is
    unchanged since, and it is no input of this run.
    """

    def __init__(self, path: Path, scratch: Path, inputs: Collection[Path]) -> None:
        self.path = path
        self._scratch = scratch
        self._inputs = {file.resolve() for file in inputs}
        self._listed = _listed_files(path)
        self._names: set[str] = set()

    def _is_ours(self, path: Path) -> bool:
        return (
            path.name in self._listed
            and path.is_file()
            and not path.is_symlink()
            and path.resolve() not in self._inputs
            and sha256(path) == self._listed[path.name]
        )

    def _is_free(self, name: str) -> bool:
        target = self.path / name
        present = target.exists() or target.is_symlink()
        return name not in self._names and (name == RESULTS or not present or self._is_ours(target))

    def reserve(self, name: str) -> Path:
        """Where to write the file `name`. It gets a number if that name is taken."""
        wanted = Path(Path(name).name)
        numbered = (f"{wanted.stem}-{n}{wanted.suffix}" for n in itertools.count(2))
        free = next(filter(self._is_free, itertools.chain([wanted.name], numbered)))
        if free != wanted.name and wanted.name not in self._names:
            warn(f"{self.path / wanted} is yours and was kept; this run's is {free}")
        self._names.add(free)
        return self._scratch / free

    def commit(self) -> None:
        stale = [p for p in self.path.iterdir() if p.name not in self._names and self._is_ours(p)]
        with _uninterrupted():
            for name in sorted(self._names, key=lambda name: name == RESULTS):
                (self._scratch / name).replace(self.path / name)
            for path in stale:
                path.unlink()


@contextmanager
def output_folder(path: Path, inputs: Collection[Path]) -> Iterator[OutputFolder]:
    """Open the folder before the work starts, so that one which cannot be used fails at once."""
    if path.exists() and not path.is_dir():
        raise ValueError(f"{path} is a file; give --out a folder")
    created = [folder for folder in (path, *path.parents) if not folder.exists()]
    try:
        try:
            path.mkdir(parents=True, exist_ok=True)
            scratch = tempfile.TemporaryDirectory(prefix=".unfinished-", dir=path)
        except OSError as error:
            raise OSError(f"cannot write to {path}: {error.strerror}; change --out") from None
        with scratch:
            yield OutputFolder(path, Path(scratch.name), inputs)
    finally:
        for folder in created:
            with suppress(OSError):  # it holds the results
                folder.rmdir()
