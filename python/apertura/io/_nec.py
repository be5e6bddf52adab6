"""The radiation pattern tables in the output of NEC-2, NEC-4, nec2c and nec2++."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from apertura.io._blocks import (
    NEAR_FIELD,
    SCATTERED_FIELD,
    Block,
    checked_frequency,
    grid_from_rows,
    power_for_gain,
)
from apertura.io._lines import Lines
from apertura.io._numbers import NUMBER, to_float

_BANNER = re.compile(
    r"numerical electromagnetics|structure specification|-[\s-]*radiation patterns", re.IGNORECASE
)
_FREQUENCY = re.compile(rf"frequency\s*[:=]\s*({NUMBER})\s*mhz")
_POWER = re.compile(rf"(input|radiated) power\s*=\s*({NUMBER})")
_RANGE = re.compile(rf"exp\(-jkr\)/r\s*[:=]\s*({NUMBER})\s*at phase[:\s]*({NUMBER})")
_CARD = re.compile(rf"data card.*\brp\s+\d+\s+(\d+)\s+(\d+)\s+\d+((?:\s*{NUMBER}){{4}})")
_ROW_STARTS = tuple("0123456789") + tuple(f"-{c}" for c in ".0123456789") + (".",)
_SENSES = ("LINEAR", "RIGHT", "LEFT")


@dataclass
class _Run:
    """What the output has said before a table."""

    hertz: float | None = None
    watts: dict[str, float] = field(default_factory=dict)
    over_ground: bool = False
    is_scattering: bool = False
    has_near_field: bool = False
    card: re.Match[str] | None = None


def is_nec(head: list[str]) -> bool:
    return any(_BANNER.search(line) for line in head) or _is_deck(head)


def _is_deck(head: list[str]) -> bool:
    cards = {line[:2].upper() for line in head if re.match(r"[A-Za-z]{2}([\s,]|$)", line)}
    return len(cards & {"CE", "GW", "GE", "EX", "FR", "EN"}) >= 3


def _number(text: str) -> float:
    return to_float(text.replace(",", ".")) or 0.0


def _note(run: _Run, lines: Lines, line: str) -> None:
    if match := _FREQUENCY.search(line):
        run.hertz = checked_frequency(lines, _number(match[1]) * 1e6)
    elif match := _POWER.match(line):
        run.watts[match[1]] = _number(match[2])
        run.is_scattering = False
    elif match := _CARD.search(line):
        run.card = match
    elif re.fullmatch(r"free space|perfect ground|finite ground\W.*(approx|solution)\w*\W*", line):
        run.over_ground = line != "free space"
    elif re.match(r"plane wave\W+theta", line):
        run.is_scattering = True
    elif re.search(r"-[\s-]*near (electric|magnetic) fields", line):
        run.has_near_field = True


def _announced_rows(run: _Run) -> int:
    """How many rows the last RP card asks for; those below a ground are left out."""
    if run.card is None:
        return 0
    start, _, step, _ = map(_number, re.findall(NUMBER, run.card[3])[:4])
    theta = start + step * np.arange(min(int(run.card[1][:9]), 10**6))
    return int(np.sum(theta <= 90.01) if run.over_ground else theta.size) * int(run.card[2][:9])


def _read_table(lines: Lines, run: _Run, headings: NDArray[np.intp]) -> Block:
    """`headings` lists the lines that do not start with a digit."""
    heading = ""
    while not lines.peek().startswith(_ROW_STARTS):
        heading += lines.take("the rows of the pattern").lower() + "\n"
        if heading.count("\n") > 12:
            raise lines.error("the heading RADIATION PATTERNS is not followed by a table")
    if run.is_scattering:
        raise lines.error(f"the source is a plane wave, so {SCATTERED_FIELD}")
    start = lines.position
    for end in headings[np.searchsorted(headings, start) :].tolist():
        if not lines[end].startswith(_ROW_STARTS):
            break
    else:
        end = len(lines)
    count = end - start
    if count == lines.remaining and count < _announced_rows(run):
        count = _announced_rows(run)
    rows = lines.rows(count, 11)

    parts = np.asarray(rows[:, 7::2] * np.exp(1j * np.radians(rows[:, 8::2])), np.complex128)
    if (match := _RANGE.search(heading)) and _number(match[1]) > 0:
        parts /= _number(match[1]) * np.exp(1j * np.radians(_number(match[2])))
    indices = np.arange(start, start + count)
    grid = grid_from_rows(lines, indices, (rows[:, 0], rows[:, 1]), (parts[:, 0], parts[:, 1]))
    powers = {"accepted_power": run.watts.get("input"), "radiated_power": run.watts.get("radiated")}
    peak = rows[:, 4].argmax()
    if not run.watts and abs(rows[peak, 4]) < 200:
        name = "radiated_power" if "directive" in heading else "accepted_power"
        volts = float(np.linalg.norm(parts[peak]))
        powers[name] = power_for_gain(volts, 10 ** (rows[peak, 4] / 10))
    return Block(
        grid._replace,
        lines.number(start),
        run.hertz,
        powers={name: watts for name, watts in powers.items() if watts and watts > 0},
        over_ground=run.over_ground,
    )


def read_nec(lines: Lines) -> list[Block]:
    run, blocks = _Run(), []
    # The sense of polarisation is left out at a null, so it is left out everywhere.
    lines.blank_out(";", *(form(sense) for sense in _SENSES for form in (str.upper, str.lower)))
    headings = np.flatnonzero(~lines.starting_with("0123456789"))
    for index in headings.tolist():
        if index < lines.position:
            continue
        lines.position = index + 1
        line = lines[index][:400].lower()
        if re.search(r"-[\s-]*radiation patterns[\s-]*$", line):
            blocks.append(_read_table(lines, run, headings))
        else:
            _note(run, lines, line)
    if not blocks and _is_deck(lines.head()):
        raise lines.error("this is a NEC input deck; run NEC on it and read the output", 0)
    if not blocks:
        missing = "this NEC output has no table RADIATION PATTERNS; add an RP card to the deck"
        raise lines.error(NEAR_FIELD if run.has_near_field else missing)
    return blocks
