"""Sweeps over any parameters, in this process, on a pool or on a Dask cluster."""

import itertools
import math
import queue
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping, Sized
from concurrent.futures import Executor, Future
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from apertura import _core
from apertura._cluster import connect
from apertura._errors import collected_warnings, warn
from apertura._runtime import report_progress
from apertura._text import PathLike

Point = dict[str, Any]
# A point's value, and the warnings that came with it.
Outcome = tuple[Any, list[str]]

_Value = TypeVar("_Value")

# Enough to keep a large cluster busy, without queueing a million tasks at once.
_MOST_IN_FLIGHT = 4096


@dataclass(frozen=True)
class SweepResult(Generic[_Value]):
    """`values` holds one result per point of the `axes`, with the last axis changing fastest."""

    axes: dict[str, tuple[Any, ...]]
    values: list[_Value]

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(len(axis) for axis in self.axes.values())

    @property
    def points(self) -> list[Point]:
        """The arguments of each call, in the order of `values`."""
        return _points(self.axes)

    def array(self, key: str | int | None = None) -> NDArray[Any]:
        """The values, or their item or attribute `key`, with a leading dimension per axis.

        A missing figure (None) becomes NaN.
        """
        items: list[Any] = self.values if key is None else [_part(v, key) for v in self.values]
        shapes = {np.shape(item) for item in items if item is not None} or {()}
        if len(shapes) > 1:
            raise ValueError(f"the results differ in shape, {sorted(shapes)[:4]}; use .values")
        missing = np.full(shapes.pop(), np.nan)
        stacked = np.array([missing if item is None else item for item in items])
        return stacked.reshape(self.shape + stacked.shape[1:])


def sweep(
    function: Callable[..., _Value],
    /,
    *,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    checkpoint_key: str | None = None,
    **axes: Iterable[Any],
) -> SweepResult[_Value]:
    """Call ``function(**point)`` for every combination of the values of the `axes`.

    `executor` is a concurrent.futures executor, a Dask client or a Dask scheduler's address.
    The default runs in this process. Results and warnings do not depend on it.

    With `checkpoint`, a folder, each result is saved as it comes and never computed again.
    Saved results are matched by the point and by the function's code and captured values, or by
    `checkpoint_key` in place of the function. They are pickles: use only folders that you trust.
    """
    if not callable(function):
        raise ValueError(f"function must be callable, got {function!r}")
    if not axes:
        raise ValueError("give at least one axis, such as frequency=[1e9, 2e9]")
    if checkpoint is None and checkpoint_key is not None:
        raise ValueError("checkpoint_key needs a checkpoint folder; pass checkpoint= too")
    grid = {name: _as_axis(name, values) for name, values in axes.items()}
    points = _points(grid)
    outcomes: dict[int, Outcome] = {}
    with ExitStack() as stack:
        pool = _as_executor(executor, stack)
        store = None
        if checkpoint is not None:
            from apertura._checkpoint import Checkpoint

            store = Checkpoint(checkpoint, function, checkpoint_key, points)
            outcomes = store.load()

        def keep(index: int, outcome: Outcome) -> None:
            outcomes[index] = outcome
            if store:
                store.save(index, outcome)

        missing = {i: point for i, point in enumerate(points) if i not in outcomes}
        if pool is None:
            steps = _run(function, missing, keep)
        else:
            steps = _run_on(pool, function, missing, keep, is_ours=pool is not executor)
        report_progress("sweeping", len(outcomes) / len(points))
        for _ in stack.enter_context(closing(steps)):
            report_progress("sweeping", len(outcomes) / len(points))
    ordered = [outcomes[index] for index in range(len(points))]
    _repeat_warnings(points, ordered)
    return SweepResult(grid, [value for value, _ in ordered])


def _as_axis(name: str, values: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(values, str | bytes | Mapping | set) or not np.iterable(values):
        raise ValueError(f"the axis {name} must be a sequence of values, got {values!r}")
    _require_room(len(values) if isinstance(values, Sized) else 0)
    axis = tuple(value.item() if isinstance(value, np.generic) else value for value in values)
    if not axis:
        raise ValueError(f"the axis {name} is empty; give at least one value")
    return axis


def _require_room(count: int) -> None:
    _core.runtime.require_memory(800.0 * count, f"a sweep of {count} points")


def _points(axes: dict[str, tuple[Any, ...]]) -> list[Point]:
    _require_room(math.prod(len(axis) for axis in axes.values()))
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _part(value: Any, key: str | int) -> Any:
    if value is None:
        return None
    try:
        if isinstance(value, Mapping) or not isinstance(key, str):
            return value[key]
        return getattr(value, key)
    except (LookupError, AttributeError, TypeError):
        raise ValueError(f"the results have no {key!r}; one of them is {value!r:.200}") from None


def _as_executor(executor: Any, stack: ExitStack) -> Executor | None:
    if isinstance(executor, str):
        executor = stack.enter_context(connect(executor))
    if hasattr(executor, "get_executor"):
        # Dask would otherwise share one result between equal calls, of this sweep or another.
        executor = executor.get_executor(pure=False)
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            "executor must be a concurrent.futures executor, a Dask client or a scheduler's "
            f"address; got {executor!r}"
        )
    return executor


def _describe(point: Point) -> str:
    return ", ".join(f"{name}={value!r:.60}" for name, value in point.items())


def _evaluate(function: Callable[..., Any], point: Point) -> Outcome:
    with collected_warnings() as messages:
        try:
            return function(**point), messages
        except Exception as error:
            error.add_note(f"at the sweep's point {_describe(point)}")
            raise


def _run(
    function: Callable[..., Any], points: dict[int, Point], keep: Callable[[int, Outcome], None]
) -> Generator[None, None, None]:
    for index, point in points.items():
        keep(index, _evaluate(function, point))
        yield


def _run_on(
    executor: Executor,
    function: Callable[..., Any],
    points: dict[int, Point],
    keep: Callable[[int, Outcome], None],
    *,
    is_ours: bool,
) -> Generator[None, None, None]:
    """However this ends, finished points are kept and waiting ones are withdrawn."""
    waiting = deque(points)
    in_flight: dict[Future[Outcome], int] = {}
    finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    try:
        while waiting or in_flight:
            if waiting and len(in_flight) < _MOST_IN_FLIGHT and finished.empty():
                index = waiting.popleft()
                future = executor.submit(_evaluate, function, points[index])
                in_flight[future] = index
                future.add_done_callback(finished.put)
                continue
            future = finished.get()
            keep(in_flight[future], future.result())
            del in_flight[future]
            yield
    finally:
        if is_ours and in_flight:
            # Dask then withdraws all its tasks in one message, not in a round trip each.
            executor.shutdown(wait=False)
        for future in in_flight:
            future.cancel()
        for future, index in in_flight.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                keep(index, future.result())


def _repeat_warnings(points: list[Point], outcomes: list[Outcome]) -> None:
    """Once for each message, with the first point that gave it."""
    sources: dict[str, list[Point]] = {}
    for point, (_, messages) in zip(points, outcomes, strict=True):
        for message in dict.fromkeys(messages):
            sources.setdefault(message, []).append(point)
    for message, (first, *others) in sources.items():
        more = f" and {len(others)} more" if others else ""
        warn(f"{message} (at the sweep's point {_describe(first)}{more})")
