"""Our own errors. Each but `Crash` is a `ValueError`, and names the cause and the remedy."""


class LimitError(ValueError):
    """A request lies past one of the limits in `limits.py`."""


class TimeUp(LimitError):
    """The time allowed for one formula has passed."""


class OutOfReach(LimitError):
    """A formula lies outside the classes that are decided. The message says why."""


class Undefined(ValueError):
    """An expression has no value at the point asked for."""


class Absent(Undefined):
    """The state has no such quantity, as the vacuum has no waiting time."""


class NegativeTime(ValueError):
    """A time is negative, or may be."""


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


class BadName(FormulaError):
    """The trouble with a formula is the name `name`."""

    def __init__(
        self, reason: str, text: str = "", position: int | None = None, name: str = ""
    ) -> None:
        super().__init__(reason, text, position)
        self.name = name


class UnknownName(BadName):
    """A name has no meaning."""


class AppliedName(BadName):
    """A name that is no function stands before brackets, as if it were one."""


class NoValue(FormulaError):
    """A formula has no value, at least for the present values of its bits and parameters."""


class DimensionExceeded(LimitError):
    """No time state was found within `max_dimension`. None exists below `lower_bound`."""

    def __init__(self, message: str, lower_bound: int) -> None:
        super().__init__(message, lower_bound)
        self.lower_bound = lower_bound

    def __str__(self) -> str:
        return str(self.args[0])


class Crash(RuntimeError):
    """The work broke off, and the input is not to blame."""


def cause_of(error: ValueError) -> str:
    """Return the first sentence of one of our errors, which leaves out the remedy.

    >>> cause_of(LimitError("The degree is past the limit of 500. Use a lower one."))
    'the degree is past the limit of 500'
    """
    sentence = str(error).split("\n")[0].split(". ")[0].rstrip(".")
    is_a_word = sentence.split(" ")[0] in ("A", "An", "The", "This", "Each")
    return sentence[0].lower() + sentence[1:] if is_a_word else sentence


def fault_in_words(error: BaseException) -> str:
    """Return one line on an exception that nothing expected.

    >>> fault_in_words(KeyError("m"))
    "the work broke off with KeyError: 'm'. This is a fault in rca54sym; please report it."
    """
    if isinstance(error, Crash):
        return str(error)
    try:
        words = " ".join(str(error).split())[:200]
    except ValueError:  # it holds an integer that is too long to print
        words = ""
    what = f"{type(error).__name__}: {words}".rstrip(":. ")
    return f"the work broke off with {what}. This is a fault in rca54sym; please report it."
