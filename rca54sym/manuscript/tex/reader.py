r"""Going through a manuscript as TeX does, and collecting what each display prints.

As in LaTeX, \begin{name} opens a group and runs \name, and \end{name} runs \endname and closes
the group. So the author's own environments, and macros such as \be, need no rules of their own.
"""

import re
from dataclasses import dataclass, field
from functools import partial

from rca54sym.manuscript.tex import standard
from rca54sym.manuscript.tex.conditionals import Conditionals
from rca54sym.manuscript.tex.defining import DefiningCommands
from rca54sym.manuscript.tex.expansion import Action, Expander
from rca54sym.manuscript.tex.inclusion import Files
from rca54sym.manuscript.tex.macros import Macro
from rca54sym.manuscript.tex.printed_page import is_narrow, may_be_a_condition
from rca54sym.manuscript.tex.running_text import Inline, Prose
from rca54sym.manuscript.tex.stream import TooLong
from rca54sym.manuscript.tex.tokens import (
    Location,
    Source,
    Token,
    is_word,
    spelled,
    tokenize,
    unfollowed,
)
from rca54sym.manuscript.tex.unknown import Reach

_DISPLAY = "the display"
_LEAVE = r"\leave environment"  # no file can hold this token
_ONLY_IN_MATHEMATICS = standard.commands("frac sqrt sum rho lambda Lambda xi omega le leq ge geq")
_TAKE_ONE_TOKEN = standard.commands("sqrt overline")
_ONE_ROW = ("[", "$", "equation", "displaymath")
_SET_IN_EXPL3 = re.compile(
    r"\\[A-Za-z_]*?(?:set|new|put|def|Command)[A-Za-z_:]*\s*\{?\s*(\\[A-Za-z]+)(?![A-Za-z_:])"
)
_LIKE_A_DISPLAY = re.compile(
    r"(?!subeq).*(?:equation|eqn|align(?!ed|ment)|gather(?!ed)|multline|dmath).*"
)


@dataclass
class TexDisplay:
    """What a display prints, or else a part of the manuscript that was not followed.

    `problem` says why it cannot be read, and `unopened` that displays may have been lost with it.
    """

    place: Location
    kind: str
    tokens: list[Token] = field(default_factory=list)
    problem: str | None = None
    unopened: bool = False
    sentence: list[Inline] = field(default_factory=list)  # the inline formulas of its sentence


@dataclass
class Comment:
    """A `% rca54sym:` comment, with the author's macros expanded."""

    place: Location
    text: str


def read_manuscript(path: str) -> list[TexDisplay | Comment | Inline]:
    """Return the displays and our comments, in order. A comment within a display precedes it."""
    return _Reader().read(path)


class _Reader:
    def __init__(self) -> None:
        self.expander = Expander()
        self.stream = self.expander.stream
        self.scopes = self.expander.scopes
        self.files = Files(self.expander, self.report)
        self.found: list[TexDisplay | Comment | Inline] = []
        self.display: TexDisplay | None = None
        self.picture: tuple[int, str | None] | None = None  # its depth, and the doubt before it
        self.found_before: dict[str, int] = {}  # how much, at each environment's last \begin
        self.prose = Prose()
        self.stray = False  # whether this paragraph has mathematics that is in no display
        self.reach: Reach | None = None  # of the last command that we do not know
        Conditionals(self.expander, self.in_mathematics, lambda: self.display is not None)
        self.rules: dict[str, Action] = {
            **DefiningCommands(self.expander).rules,
            **self.files.rules,
            **dict.fromkeys(("{", r"\begingroup", r"\("), self.open_group),
            **dict.fromkeys(("}", r"\endgroup", r"\)"), self.close_group),
            **dict.fromkeys(standard.ARGUMENTS, self.with_arguments),
            "\\\\": self.new_row,
            r"\tag": self.tag,
            **dict.fromkeys(standard.commands("everydisplay everycr globaldefs"), self.give_up),
            **dict.fromkeys((r"\makeatletter", r"\makeatother"), self.at_sign),
            **dict.fromkeys((r"\catcode", r"\mathcode"), self.character_code),
            **dict.fromkeys((r"\verb", r"\url"), self.short_verbatim),
            **dict.fromkeys(standard.commands(standard.VERBATIM), self.verbatim),
            r"\@shortverb": self.new_short_verbatim,
            r"\ExplSyntaxOn": self.expl3,
            r"\setbox": self.hidden_box,
            **dict.fromkeys(standard.commands("hspace mspace hskip mskip kern mkern"), self.space),
            r"\relax": lambda _: None,
            r"\@position": self.position,
            r"\begin": self.begin,
            r"\end": self.end,
            _LEAVE: self.leave,
            r"\par": self.paragraph,
            "$": self.dollar,
            r"\[": self.open_display,
            r"\]": self.close_display,
        }
        for name, arguments in standard.DISPLAYS.items():
            for star in ("", "*"):
                self.rules[f"\\{name}{star}"] = partial(self.open_display, arguments=arguments)
                self.rules[rf"\end{name}{star}"] = self.close_display
        for name in (r"\IfFileExists", r"\InputIfFileExists"):  # they expand, as other tests do
            self.expander.rules[name] = self.rules.pop(name)

    def read(self, path: str) -> list[TexDisplay | Comment | Inline]:
        self.stream.sources.append(Source(standard.PRELUDE, "", at_is_letter=True))
        self.read_to_end_of_file()
        self.stream.sources.pop()
        self.scopes.make_standard()
        self.files.start(path)
        try:
            self.read_to_end_of_file()
            while self.files.close():
                self.read_to_end_of_file()
        except TooLong as error:
            self.lose(self.stream.sources[-1].place, f"{error} The rest is not read.")
        self.finish_display(closed=False)
        return self.found

    def read_to_end_of_file(self) -> None:
        while True:
            place = self.stream.sources[-1].place
            try:
                token = self.stream.next()
                if token is None:
                    return
                place = token.place
                self.act_on(token)
            except TooLong:
                raise
            except ValueError as error:
                self.lose(place, str(error))
            except RecursionError:
                self.lose(place, "the commands here are nested too deeply to follow.")

    def act_on(self, token: Token) -> None:
        if self.reach and self.reach.ends_at(token):
            self.reach = None
        if self.reach and not (self.in_mathematics() or self.picture):
            token = self.reach.take(token)
        if token.text[0] == "%":
            self.stream.comments.append(token)
        elif not self.expander.expand(token):
            token = self.expander.resolved(token)
            self.rules.get(token.text, self.other)(token)
        while self.stream.comments:
            text, place = self.stream.comments.pop(0)
            words = self.expander.expanded(tokenize(text[1:], place), protected_too=True)
            place = place._replace(doubt=self.expander.doubt(Token(text, place)))
            self.found.append(Comment(place, spelled(words)))

    def other(self, token: Token) -> None:
        """Print a character, or a command for which we have no rule."""
        self.print(token)
        is_known = token.text in standard.IN_TEXT or token.text in standard.IN_MATHEMATICS
        if is_word(token.text) and not (is_known or self.in_mathematics() or self.picture):
            self.reach = self.reach or Reach(token, self.scopes)

    def print(self, token: Token) -> None:
        if self.picture:
            return
        if not self.display:
            is_sure = not (token.place.doubt or self.scopes.doubt() or self.expander.doubt(token))
            if inline := self.prose.take(token, self.in_mathematics(), is_sure):
                self.found.append(inline)
        if self.display:
            self.display.tokens.append(token)
        elif token.text in _ONLY_IN_MATHEMATICS and not self.stray and not self.in_mathematics():
            self.stray = True
            self.report(token, token.text, "this mathematics stands in no display that we know.")

    def print_text(self, text: str, place: Location) -> None:
        self.print(Token(text, place))

    def report(self, token: Token, text: str, reason: str, unopened: bool = False) -> None:
        """Record something that is not followed. A display that holds it cannot be read."""
        if self.display and not self.picture:
            self.display.problem = self.display.problem or reason
            self.display.unopened |= unopened
        else:
            self.found.append(
                TexDisplay(token.place, "", [Token(text, token.place)], reason, unopened)
            )

    def lose(self, place: Location, reason: str) -> None:
        """Give up the tokens in hand, and go on with the file."""
        self.stream.sources[-1].pending.clear()
        self.report(Token("", place), f"the text from {place} on", reason, unopened=True)

    # Groups and environments

    def in_mathematics(self) -> bool:
        return self.display is not None or self.scopes.is_open("$") or self.scopes.is_open(r"\(")

    def open_group(self, token: Token) -> None:
        doubt = self.expander.doubt(token) if token.text != r"\(" else _in_a_formula(token)
        printing = token.place.doubt if token.text == "{" and not self.picture else None
        self.scopes.open(token.text, token.place, printing, None if self.picture else doubt)
        if token.text == "{":
            self.print(token)

    def hidden_box(self, token: Token) -> None:
        """Open the next braces as a box that is put aside, or struck out."""
        doubt = f"TeX may not print what is put aside or struck out at {token.place}."
        while (part := self.expander.next()) and part.text not in ("{", r"\box", r"\copy", r"\par"):
            pass
        if part and part.text == "{":
            self.scopes.open("{", token.place, doubt)
            self.expander.doubt_met = self.expander.doubt_met or doubt

    def close_group(self, token: Token) -> None:
        if token.text == "}":
            self.print(token)
            if self.scopes.innermost() == "$":  # as in the columns of a table, >{$}c<{$}
                self.scopes.close("$")
        opening = {"}": "{", r"\endgroup": r"\begingroup", r"\)": r"\("}[token.text]
        if self.scopes.innermost() == opening:
            self.scopes.close(opening, self.doubt_of_closing(token))

    def doubt_of_closing(self, token: Token) -> str | None:
        """Return why TeX may leave a group open here. A doubt on the whole group is no reason."""
        return None if self.scopes.doubt() else self.expander.doubt(token)

    def is_defined(self, name: str) -> bool:
        return name in self.scopes.meanings or name in self.rules

    def begin(self, token: Token) -> None:
        name = self.expander.name()
        if name == "document":
            self.files.begin_document()
            return
        is_plain = name.rstrip("*") in standard.ENVIRONMENTS or self.in_mathematics()
        doubt = None
        if not (is_plain or self.is_defined("\\" + name)):
            doubt = (
                f"it depends on the {name} at {token.place}, an environment that we do not know."
            )
        self.scopes.open(name, token.place, doubt, self.expander.doubt(token))
        if name in standard.PICTURES and not self.picture:
            if self.display:
                self.print_text(r"\picture", token.place)
            self.picture = len(self.scopes.groups) - 1, self.expander.doubt_met
        if self.picture:  # what it defines for itself ends with it
            self.scopes.groups[-1].doubt = unfollowed(token)
            self.scopes.groups[-1].leak = None
        if self.is_defined("\\" + name):
            self.stream.push([Token("\\" + name, token.place)])
        else:
            self.print_text(rf"\begin{{{name}}}", token.place)
        self.found_before[name] = len(self.found)

    def end(self, token: Token) -> None:
        name = self.expander.name()
        if name == "document":
            self.files.end_document(token)
            return
        self.stream.push([Token(_LEAVE, token.place), Token(f"<{name}>", token.place)])
        if self.is_defined(r"\end" + name):
            self.stream.push([Token(r"\end" + name, token.place)])
        elif not self.is_defined("\\" + name):
            self.print_text(rf"\end{{{name}}}", token.place)

    def leave(self, token: Token) -> None:
        name = spelled(self.stream.argument())[1:-1]
        closed = self.scopes.close(name, self.doubt_of_closing(token))
        if self.picture and len(self.scopes.groups) <= self.picture[0]:
            self.expander.doubt_met = self.picture[1]
            self.picture = None
        if any(group.kind == _DISPLAY for group in closed):
            self.finish_display(closed=False)
        inside = self.found[self.found_before.get(name, 0) :]
        silent = all(isinstance(item, Inline) for item in inside) and not self.in_mathematics()
        if closed and silent and _LIKE_A_DISPLAY.fullmatch(name):
            reason = f"{name} is no display that we know."
            self.report(Token(name, closed[-1].place), rf"\begin{{{name}}}", reason)

    def position(self, _: Token) -> None:
        """Pass over the [t] of an aligned, but not over a bracket that opens its formula."""
        following = [token for _ in range(3) if (token := self.stream.next())]
        if spelled(following) not in ("[t]", "[b]", "[c]"):
            self.stream.push(following)

    # Displays

    def open_display(self, token: Token, arguments: str = "") -> None:
        self.finish_display(closed=False)
        for letter in arguments:
            if letter == "m":
                self.stream.argument()
            else:
                self.stream.option()
        self.scopes.open(_DISPLAY, token.place, leak=_in_a_formula(token))
        self.picture = None
        self.display = TexDisplay(token.place, token.text.strip("\\*"))
        self.expander.doubt_met = self.expander.doubt(token)

    def close_display(self, token: Token) -> None:
        if self.display is None:
            self.report(token, token.text, "a display ends here whose beginning was not found.")
        self.finish_display(closed=True)

    def finish_display(self, closed: bool) -> None:
        if self.display is None:
            return
        unclosed = None if closed else "this display is never closed."
        self.display.problem = self.display.problem or self.expander.doubt_met or unclosed
        self.display.sentence = self.prose.sentence_of(self.display.tokens)
        self.found.append(self.display)
        self.display = self.picture = None
        self.scopes.close(_DISPLAY)

    def dollar(self, token: Token) -> None:
        if self.scopes.innermost() == "$":
            self.scopes.close("$")
            self.print(token)
            return
        following = self.stream.next()
        if following and following.text == "$":
            if self.display is None:
                self.open_display(token)
            elif self.display.kind == "$":
                self.close_display(token)
            return
        self.stream.push([following] if following else [])
        self.scopes.open("$", token.place, leak=None if self.picture else _in_a_formula(token))
        self.print(token)

    def paragraph(self, token: Token) -> None:
        self.stray = False
        self.prose.end_sentence()
        if self.scopes.innermost() == "$":
            opening = Token("$", self.scopes.close("$")[0].place)
            self.report(opening, "$", "a $ is never closed, so a display may be taken for text.")
        if self.display and self.display.kind == "$":
            self.finish_display(closed=False)
        self.print_text(" ", token.place)

    def with_arguments(self, token: Token) -> None:
        r"""Put braces round the arguments, since \frac1\x takes all of the macro \x."""
        self.print(token)
        if not self.display or self.picture:
            return
        if self.stream.peek() in ("[", "*") or token.text in _TAKE_ONE_TOKEN:
            if token.text == r"\sqrt" and (order := self.stream.option()) is not None:
                brackets = Token("[", token.place), Token("]", token.place)
                self.stream.push([brackets[0], *order, brackets[1], *self.braced(token)])
            return
        arguments = [self.braced(token) for _ in range(standard.ARGUMENTS[token.text])]
        self.stream.push([part for argument in arguments for part in argument])

    def braced(self, command: Token) -> list[Token]:
        return [Token("{", command.place), *self.stream.argument(), Token("}", command.place)]

    def new_row(self, token: Token) -> None:
        r"""Print \\ without the star and the [2pt] that belong to it."""
        self.print(token)
        if not self.display or self.picture:
            return
        if self.display.kind in _ONE_ROW and self.scopes.innermost() == _DISPLAY:
            self.report(token, "", r"TeX starts no new row at a \\ in this kind of display.")
        if self.stream.touches("*"):
            self.stream.take("*")
        if self.stream.touches("["):
            self.stream.option()
        elif self.stream.peek() == "*":
            self.report(token, "", r"the * after this \\ may print or not. Remove the space.")

    def tag(self, token: Token) -> None:
        """Drop the label of an equation, unless it may be a condition."""
        self.stream.take("*")
        label = self.stream.argument()
        if may_be_a_condition(label):
            before, after = (tokenize(text, token.place) for text in (r"\quad(\text{", r"})\quad"))
            self.stream.push([*before, *label, *after])

    def space(self, token: Token) -> None:
        r"""Print a space of a given width as a blank, or as \quad if it may part two formulas."""
        if not self.display:
            return
        self.stream.take("*")
        if self.stream.peek() == "{":
            width = self.expander.name()
        else:
            width = ""
            while not re.search(r"[a-z]{2}|\\", width) and (part := self.expander.next()):
                width += part.text
        self.print_text(" " if is_narrow(width) else r"\quad", token.place)

    # Changes to the way that characters are read

    def at_sign(self, token: Token) -> None:
        self.stream.sources[-1].at_is_letter = token.text == r"\makeatletter"

    def character_code(self, token: Token) -> None:
        r"""Follow \catcode for @. Any other character is in doubt from here to the group's end."""
        character = spelled(self.stream.argument())[-1:] if self.stream.take("`") else ""
        self.stream.take("=")
        code = ""
        while self.stream.peek().isdigit():
            code += spelled(self.stream.argument())
        if character == "@":
            self.stream.sources[-1].at_is_letter = code == "11"
            return
        structural = token.text == r"\catcode" and code in ("0", "1", "2", "3", "14")
        if character in "\\{}$%" or structural:
            self.give_up(token)
        else:
            self.scopes.put_in_doubt(character, unfollowed(token))

    def give_up(self, token: Token) -> None:
        """Put all displays in doubt, from here to the group's end."""
        self.report(token, token.text, "this change to how TeX reads cannot be followed.", True)
        for name in (r"\begin", r"\[", "$"):
            self.scopes.put_in_doubt(name, unfollowed(token))

    def expl3(self, token: Token) -> None:
        """Pass over code in LaTeX's programming language. What it defines is in doubt."""
        source = self.stream.sources[-1]
        start = source.position
        source.skip(r"\\ExplSyntaxOff|\Z")
        code = source.text[start : source.position]
        named = ("\\" + word for word in re.findall(r"[\\{]([A-Za-z]+)(?![A-Za-z_:])", code))
        for name in {*filter(self.scopes.authors, named), *_SET_IN_EXPL3.findall(code)}:
            self.scopes.put_in_doubt(name, unfollowed(token))

    def new_short_verbatim(self, _: Token) -> None:
        character = spelled(self.stream.argument())[-1:]
        self.scopes.define(character, Macro((r"\verb", character)), everywhere=True)

    def short_verbatim(self, token: Token) -> None:
        self.print(token)
        self.stream.skip_short_verbatim(braces=token.text == r"\url")

    def verbatim(self, token: Token) -> None:
        groups = self.scopes.groups
        if groups and groups[-1].kind != "{" and groups[-1].place[:2] == token.place[:2]:
            self.stream.skip_verbatim(groups[-1].kind, token.place)


def _in_a_formula(opening: Token) -> str:
    r"""Cells, \left ... \right and much else in a formula are groups, which we do not follow."""
    return f"it depends on a definition within the formula at {opening.place}."
