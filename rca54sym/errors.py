"""Our own errors. Each is a `ValueError` whose message names the cause and the remedy."""


class LimitError(ValueError):
    """A request lies past one of the limits in `limits.py`."""


class TimeUp(LimitError):
    """The time allowed for one formula has passed."""


class OutOfReach(LimitError):
    """A formula lies outside the classes that are decided. The message says why."""


class Undefined(ValueError):
    """An expression has no value at the point asked for."""


class FormulaError(ValueError):
    """A formula cannot be read. `reason` is one line; the message adds a caret under `position`."""

    def __init__(self, reason: str, text: str = "", position: int | None = None) -> None:
        super().__init__(reason, text, position)
        self.reason, self.text, self.position = reason, text, position

    def __str__(self) -> str:
        if self.position is None:
            return self.reason
        start = max(0, self.position - 50)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[start : start + 74])
        return f"{self.reason}\n  {excerpt}\n  {' ' * (self.position - start)}^"


class DimensionExceeded(LimitError):
    """No time state was found within `max_dimension`. None exists below `lower_bound`."""

    def __init__(self, message: str, lower_bound: int) -> None:
        super().__init__(message, lower_bound)
        self.lower_bound = lower_bound

    def __str__(self) -> str:
        return str(self.args[0])
