"""What a command means: a macro, or one of TeX's own. A meaning lasts to the end of its group."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rca54sym import limits
from rca54sym.errors import FormulaError
from rca54sym.manuscript.tex.stream import Stream, TooLong
from rca54sym.manuscript.tex.tokens import Location, Token, doubted


class MacroParameter(NamedTuple):
    """How a macro finds an argument. `texts` are the delimiter, or the default of an option."""

    kind: Literal["plain", "delimited", "option", "star"]
    texts: tuple[str, ...] = ()


class Macro(NamedTuple):
    """A macro. In `body`, a number stands for that argument, counted from 0.

    `prefix` must follow the name. `doubt` says why TeX may have another meaning for it. `traits`
    are those that change nothing in print, but count when two macros are compared, such as "long".
    """

    body: tuple[str | int, ...]
    parameters: tuple[MacroParameter, ...] = ()
    prefix: tuple[str, ...] = ()
    doubt: str | None = None
    traits: frozenset[str] = frozenset()


class Builtin(NamedTuple):
    """The meaning that `name` has before the author defines anything."""

    name: str
    doubt: str | None = None


TexMeaning = Macro | Builtin


def apply(macro: Macro, token: Token, stream: Stream) -> None:
    """Read the arguments of the macro that `token` names, and put its body in their place."""
    file, line, depth, doubt = token.place
    place = Location(file, line, depth + 1, doubt or macro.doubt)
    limits.require(
        place.depth,
        limits.MACRO_DEPTH,
        "The depth of macros within macros",
        "Look for one that uses itself.",
    )
    if not all(text == " " or stream.take(text) for text in macro.prefix):
        raise FormulaError(f"the use of {token.text} does not match its definition.")
    arguments = [_argument(parameter, stream, place) for parameter in macro.parameters]
    body = macro.body
    if macro.doubt:  # its other meaning may print the arguments that this one drops
        arguments = [doubted(argument, macro.doubt) for argument in arguments]
        body += tuple(k for k in range(len(arguments)) if k not in body)

    # An argument that is only handed on is nothing new, however long it is.
    copies = sum(max(body.count(k) - 1, 0) * len(given) for k, given in enumerate(arguments))
    stream.count_made(1 + len(body) + copies)
    tokens: list[Token] = []
    for item in body:
        if isinstance(item, str):
            tokens.append(Token(item, place))
        else:
            tokens += arguments[item]
    stream.push(tokens)


def _argument(parameter: MacroParameter, stream: Stream, place: Location) -> list[Token]:
    if parameter.kind == "plain":
        return stream.argument()
    if parameter.kind == "delimited":
        return stream.until(parameter.texts)
    if parameter.kind == "star":
        return [Token("1" if stream.take("*") else "0", place)]
    given = stream.option()
    return [Token(text, place) for text in parameter.texts] if given is None else given


@dataclass
class Group:
    """An open group: `kind` is {, $, an environment's name or the like.

    `saved` holds the meanings to go back to at its end. `doubt` says why TeX may not print what it
    holds. `leak` says why we cannot tell how long a definition made in it lasts: to TeX it may be
    an argument and no group, or hold groups that we do not see.
    """

    kind: str
    place: Location
    doubt: str | None = None
    leak: str | None = None
    saved: dict[str, TexMeaning | None] = field(default_factory=dict)


class Scopes:
    """The meanings in force, and the groups that are open."""

    def __init__(self) -> None:
        self.meanings: dict[str, TexMeaning] = {}
        self.groups: list[Group] = []
        self._standard: dict[str, TexMeaning] = {}
        self._leaked: dict[str, str | None] = {}  # a hook may renew these at any time

    def make_standard(self) -> None:
        """Count all that is defined so far as LaTeX's, and not as the author's."""
        self._standard = dict(self.meanings)

    def authors(self, name: str) -> TexMeaning | None:
        """Return the meaning that the author gave to `name`, if any."""
        meaning = self.meanings.get(name)
        return None if meaning is self._standard.get(name) else meaning

    def meaning(self, name: str) -> TexMeaning:
        """Return the meaning of `name`, whoever gave it."""
        return self.meanings.get(name) or Builtin(name)

    def define(self, name: str, meaning: TexMeaning, everywhere: bool = False) -> None:
        r"""Give a meaning until the group ends, or else `everywhere`, as \global does."""
        if self.groups and self.groups[-1].leak:
            self._leaked[name] = self.groups[-1].leak
            everywhere = True
        if name in self._leaked:
            meaning = meaning._replace(doubt=self._leaked[name])
        if everywhere:
            for group in self.groups:
                group.saved.pop(name, None)
        elif self.groups:
            self.groups[-1].saved.setdefault(name, self.meanings.get(name))
        self.meanings[name] = meaning

    def put_in_doubt(self, name: str, doubt: str, everywhere: bool = False) -> None:
        """Keep the meaning of `name`, as one that TeX may not have."""
        self.define(name, self.meaning(name)._replace(doubt=doubt), everywhere)

    def open(
        self, kind: str, place: Location, doubt: str | None = None, leak: str | None = None
    ) -> None:
        """Begin a group."""
        if len(self.groups) >= limits.TEX_GROUPS:
            raise TooLong(
                f"The depth of groups is past the limit of {limits.TEX_GROUPS}. Close some."
            )
        outer_leak = self.groups[-1].leak if self.groups else None
        self.groups.append(Group(kind, place, doubt or self.doubt(), leak or outer_leak))

    def doubt(self) -> str | None:
        """Return the reason why TeX may not print what the open groups hold, if there is one."""
        return self.groups[-1].doubt if self.groups else None

    def innermost(self) -> str:
        """Return the kind of the innermost group, or "" outside all."""
        return self.groups[-1].kind if self.groups else ""

    def is_open(self, kind: str) -> bool:
        """Return whether a group of this kind is open."""
        return any(group.kind == kind for group in self.groups)

    def close(self, kind: str, doubt: str | None = None) -> list[Group]:
        """End the innermost group of this kind and all within it, and return them.

        If there is a `doubt` that TeX ends them here, their definitions may still hold.
        """
        closed: list[Group] = []
        if self.innermost() == kind or self.is_open(kind):
            while not closed or closed[-1].kind != kind:
                closed.append(self.groups.pop())
                self._restore(closed[-1], doubt)
        return closed

    def _restore(self, group: Group, doubt: str | None) -> None:
        for name, meaning in group.saved.items():
            if meaning is None:
                del self.meanings[name]
            else:
                self.meanings[name] = meaning
            if doubt:
                self.put_in_doubt(name, doubt)
