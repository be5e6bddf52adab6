"""Storage for frozen dataclasses."""

from dataclasses import fields
from typing import Any, ClassVar, Self

from apertura._persistent import Persistent, State


class Record(Persistent):
    """A frozen dataclass whose state is its fields, with tuples stored as lists."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def _set(self, **values: object) -> None:
        """For __post_init__, to put checked values in place of those given."""
        self.__dict__.update(values)

    def _to_state(self) -> State:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(**{key: tuple(v) if isinstance(v, list) else v for key, v in state.items()})
