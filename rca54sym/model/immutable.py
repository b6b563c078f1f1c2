"""Objects that are nothing but the arguments they were made from."""

from collections.abc import Callable
from typing import Any


class Immutable:
    """Compares, hashes and pickles by `_recipe`: a function, and the arguments that make this object again."""

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Immutable)
            and type(other) is type(self)
            and self._recipe() == other._recipe()
        )

    def __hash__(self) -> int:
        return hash(self._recipe()[1])

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"{type(self).__name__} cannot be changed. Make a new one.")
        super().__setattr__(name, value)
