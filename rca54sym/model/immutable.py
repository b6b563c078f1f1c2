"""Objects that are nothing but the arguments they were made from."""

from collections.abc import Callable

Recipe = tuple[Callable[..., object], tuple[object, ...]]
"""A function, and the arguments with which it makes an object again."""


class Immutable:
    """Compares, hashes and pickles by its `_recipe`. Its public attributes cannot be set."""

    def _recipe(self) -> Recipe:
        raise NotImplementedError

    def __reduce__(self) -> Recipe:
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
