"""The state of an object as plain data, which pickling and ``apertura.save`` both use."""

from typing import Any, ClassVar, Self

# Values are None, bool, int, float, complex, str, NumPy arrays, Persistent objects, and lists
# and string-keyed dictionaries of those. Keys are part of the stored format: never rename one.
State = dict[str, Any]

kinds: dict[str, type["Persistent"]] = {}


class Persistent:
    """Base of all that can be stored: ``class Array(Multiport, kind="array.array")``.

    A kind starts with the subpackage that defines it, so that a reader can import that first.
    """

    _kind: ClassVar[str]

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind is not None:
            cls._kind = kind
            kinds[kind] = cls

    def _to_state(self) -> State:
        raise NotImplementedError

    @classmethod
    def _from_state(cls, state: State) -> Self:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_state, (self._to_state(),)
