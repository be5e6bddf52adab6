"""Far-field patterns from the files of other tools, recognised by their content."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from apertura import MemoryLimitError, _core
from apertura._errors import warn
from apertura._inputs import RealArray, as_choice, as_count, as_positive
from apertura._text import PathLike, file_error, read_text
from apertura.io import _charts, _cst, _feko, _grasp, _hfss, _nec, _pattern_table
from apertura.io._blocks import Block
from apertura.io._hfss_index import parse_index
from apertura.io._lines import Lines
from apertura.radiation._antenna import wavenumber
from apertura.radiation._folding import Grid
from apertura.radiation._sampled import Outside, SampledPattern

Frame = Literal["file", "model"]

# NEC prints frequencies to five digits.
SAME_FREQUENCY = 1e-4


@dataclass(frozen=True)
class _Format:
    name: str
    suffixes: tuple[str, ...]
    matches: Callable[[list[str]], bool]
    read: Callable[[Lines], list[Block]]


_TABLE = _Format("pattern table", (), _pattern_table.is_table, _pattern_table.read_table)
_FORMATS = (
    _Format("FEKO far field", (".ffe",), _feko.is_ffe, _feko.read_ffe),
    _Format("GRASP grid", (".grd",), _grasp.is_grd, _grasp.read_grd),
    _Format("CST far-field source", (".ffs",), _cst.is_ffs, _cst.read_ffs),
    _Format("NEC output", (), _nec.is_nec, _nec.read_nec),
    _Format("GRASP cuts", (".cut",), _grasp.is_cut, _grasp.read_cut),
    _Format("HFSS far-field data", (".ffd",), _hfss.is_ffd, _hfss.read_ffd),
    _TABLE,
)


def _recognise(path: PathLike, head: list[str]) -> _Format | None:
    """By content; the extension only chooses which reader explains a damaged file."""
    suffix = Path(path).suffix.lower()
    by_name = (f for f in _FORMATS if suffix in f.suffixes and not _pattern_table.is_old_feko(head))
    return next((f for f in _FORMATS if f.matches(head)), None) or next(by_name, None)


def holds_pattern(path: PathLike, text: str) -> bool:
    head = Lines(path, text[:200_000]).head()
    is_bare = _pattern_table.is_old_feko(head) or _pattern_table.is_near_field(head[:20])
    return is_bare or _recognise(path, head) is not None


def list_frequencies(values: Sequence[float]) -> str:
    shown = [f"{value:.9g}" for value in dict.fromkeys(values)]
    return ", ".join(shown if len(shown) <= 12 else [*shown[:6], "...", *shown[-2:]]) + " Hz"


def _covers_upper_half(pattern: SampledPattern) -> bool:
    gaps = np.diff(pattern.phi, append=pattern.phi[0] + 360)
    is_band = gaps.max() <= min(45, 3 * gaps.min()) and not np.isnan(pattern.e_theta).any()
    return bool(is_band and pattern.theta[0] == 0 and pattern.theta[-1] == 90)


def moved(grid: Grid, offset: RealArray, frequency: float) -> Grid:
    """The samples of the same antenna after it has been moved by `offset`."""
    if not offset.any():
        return grid
    vectors = _core.radiation.Directions.grid(grid.theta, grid.phi).unit_vectors()
    phase = np.exp(vectors @ offset * (1j * wavenumber(frequency)))
    factor = phase.reshape(grid.e_theta.shape)
    return grid._replace(e_theta=grid.e_theta * factor, e_phi=grid.e_phi * factor)


class PatternFile:
    """The blocks of a file, from which patterns are built."""

    def __init__(self, path: PathLike, columns: Sequence[str] | None = None) -> None:
        if columns is not None and (
            isinstance(columns, str) or not all(isinstance(name, str) for name in columns)
        ):
            raise ValueError(f"columns must list a name for every column, got {columns!r}")
        text = read_text(path)
        self.path = os.fspath(path)
        if parse_index(path, text):
            raise file_error(path, 1, "this lists the patterns of ports; use read_port_patterns")
        lines = Lines(path, text)
        del text
        kind = _TABLE if columns else _recognise(path, lines.head()) or _TABLE
        self.format = kind.name
        with np.errstate(all="ignore"):
            self.blocks = _pattern_table.read_table(lines, columns) if columns else kind.read(lines)

    def blocks_at(self, frequency: float | None, index: int | None = None) -> list[Block]:
        """Those of a frequency, by default the first; all if the file states none."""
        blocks = self.blocks
        if index is not None:
            blocks = [blocks[as_count("block", index, least=0, most=len(blocks) - 1)]]
        stated = [block.frequency for block in blocks if block.frequency]
        if stated:
            wanted = frequency or stated[0]
            nearest = min(stated, key=lambda hertz: abs(hertz - wanted))
            if abs(nearest - wanted) > SAME_FREQUENCY * nearest:
                raise ValueError(
                    f"{self.path} has no pattern at frequency={wanted:.9g} Hz; "
                    f"choose from {list_frequencies(stated)}"
                )
            blocks = [block for block in blocks if block.frequency == nearest]
        return blocks

    def choose(self, frequency: float | None, index: int | None) -> Block:
        blocks = self.blocks_at(frequency, index)
        if len(blocks) > 1 and (blocks[0].frequency or frequency or blocks[0].label):
            which = "at this frequency" if blocks[0].frequency else "and states no frequencies"
            warn(
                f"{self.path} holds {len(blocks)} patterns {which}; the first was read. "
                "Choose with block=; `apertura inspect` lists them"
            )
        return blocks[0]

    def build(
        self,
        block: Block,
        frequency: float | None,
        *,
        outside: Outside | None = None,
        frame: Frame | None = None,
        incident_power: float | None = None,
        radiated_power: float | None = None,
    ) -> SampledPattern:
        frequency = frequency or block.frequency
        chosen = None if frame is None else as_choice("frame", frame, ("file", "model"))
        if outside is not None:
            as_choice("outside", outside, ("unknown", "zero"))
        if block.doubt:
            warn(f"{self.path}: {block.doubt}")
        powers: dict[str, Any] = dict(block.powers)
        if incident_power is not None:
            as_positive("incident_power", incident_power)
            if block.in_volts:
                powers["incident_power"] = incident_power
            elif "incident_power" not in powers:
                raise ValueError(
                    f"{self.path} holds neither volts nor realised gain, so incident_power cannot "
                    "give it an absolute level; export one of those"
                )
        stated = powers.pop("radiated_power", None)
        try:
            grid, centre = self._grid(block, frequency, chosen)
            pattern = SampledPattern(
                *grid,
                frequency,
                outside=outside or "unknown",
                has_phase=block.has_phase,
                centre=centre,
                **powers,
            )
        except MemoryLimitError:
            raise
        except ValueError as error:
            raise file_error(self.path, block.line, f"cannot use this block: {error}") from None
        if outside is None and block.over_ground and _covers_upper_half(pattern):
            pattern = pattern._replace(outside="zero")
        # Solvers' own figures miss the integral of their patterns, which is preferred where known.
        if radiated_power is not None or (stated and not pattern._is_known_everywhere):
            return pattern._replace(
                radiated_power=stated if radiated_power is None else radiated_power
            )
        return pattern

    def _grid(
        self, block: Block, frequency: float | None, frame: str | None
    ) -> tuple[Grid, RealArray]:
        with np.errstate(all="ignore"):
            grid = block.grid()
        is_turned = not np.allclose(block.axes, np.eye(3), atol=1e-6)
        if is_turned and frame is None:
            warn(
                f"{self.path}: the pattern's axes are turned against the model's; it was read in "
                "its own. Pass frame='file' to confirm that, or frame='model' to turn it"
            )
        if frame != "model":
            return grid, np.zeros(3)
        if is_turned:
            grid = _charts.turned(grid, block.axes, has_phase=block.has_phase)
        if not block.has_phase or not block.position.any():
            return grid, np.zeros(3)
        if frequency is None:
            raise ValueError("moving it to the model's frame needs frequency=")
        return moved(grid, block.position, frequency), block.position


def read_pattern(
    path: PathLike,
    frequency: float | None = None,
    *,
    block: int | None = None,
    outside: Outside | None = None,
    incident_power: float | None = None,
    radiated_power: float | None = None,
    frame: Frame | None = None,
    columns: Sequence[str] | None = None,
) -> SampledPattern:
    """Read a far field from CST, HFSS, FEKO, GRASP or NEC, or from a table of theta and phi.

    Parameters
    ----------
    frequency
        Hertz: which of the file's frequencies to read (default: the first), or the frequency of
        a file that states none.
    block
        Which of the file's patterns to read, from 0, where frequencies do not tell them apart.
    outside
        ``"zero"`` if nothing is radiated in the directions that the file leaves out.
    incident_power
        Watts that drove a pattern stored in volts; it makes realised gain available.
    radiated_power
        Watts; it gives a directivity to a pattern that covers part of the sphere.
    frame
        ``"file"`` (default) keeps the file's own origin and axes. ``"model"`` applies the
        position and axes in the header of a .ffs or .ffe file.
    columns
        Names for all the columns of a table, in place of its header.
    """
    frequency = None if frequency is None else as_positive("frequency", frequency)
    file = PatternFile(path, columns)
    return file.build(
        file.choose(frequency, block),
        frequency,
        outside=outside,
        frame=frame,
        incident_power=incident_power,
        radiated_power=radiated_power,
    )


def read_patterns(
    path: PathLike,
    frequencies: Sequence[float] | None = None,
    *,
    outside: Outside | None = None,
    incident_power: float | None = None,
    frame: Frame | None = None,
    columns: Sequence[str] | None = None,
) -> list[SampledPattern]:
    """Read every pattern in a file, in its order. See `read_pattern` for the arguments.

    `frequencies` gives one value in hertz for each pattern of a file that states none.
    """
    file = PatternFile(path, columns)
    given: list[float | None] = [None] * len(file.blocks)
    if frequencies is not None:
        if np.shape(frequencies) != (len(given),):
            raise ValueError(f"frequencies must hold a value for each of the {len(given)} patterns")
        given = [as_positive("frequencies", hertz) for hertz in frequencies]
    options: dict[str, Any] = {"outside": outside, "frame": frame, "incident_power": incident_power}
    return [file.build(file.choose(f, i), f, **options) for i, f in enumerate(given)]
