r"""The commands that give meanings: \def, \let, \newcommand, \newenvironment and their kin."""

import re
from collections.abc import Sequence
from functools import partial

from rca54sym.manuscript.tex.conditionals import UNDEFINED
from rca54sym.manuscript.tex.expansion import Action, Expander
from rca54sym.manuscript.tex.macros import Builtin, Macro, MacroParameter, TexMeaning
from rca54sym.manuscript.tex.standard import IN_MATHEMATICS, KERNEL
from rca54sym.manuscript.tex.tokens import Token, doubted, spelled, tokenize

_OF_CHARACTERS = (r"\DeclareMathSymbol", r"\DeclareMathDelimiter", r"\newunicodechar")
_PREFIXES = (r"\global", r"\long", r"\outer", r"\protected")


class DefiningCommands:
    """The rules for definitions, in `rules`. A definition that is made in doubt stays in doubt."""

    def __init__(self, expander: Expander) -> None:
        self._expander = expander
        self._stream = expander.stream
        self._scopes = expander.scopes
        self._prefixes: frozenset[str] = frozenset()
        self.rules: dict[str, Action] = {
            r"\def": self._def,
            r"\gdef": self._def,
            r"\edef": self._def,
            r"\xdef": self._def,
            **dict.fromkeys(_PREFIXES, self._prefix),
            r"\let": self._let,
            r"\newif": self._new_if,
            r"\NewEnviron": self._environ,
            r"\RenewEnviron": self._environ,
            r"\DeclareMathOperator": self._operator,
            r"\DeclarePairedDelimiter": self._paired_delimiter,
            **dict.fromkeys(_OF_CHARACTERS, self._opaque),
        }
        for verb in ("new", "renew", "provide"):
            self.rules[rf"\{verb}command"] = partial(self._command, verb)
            self.rules[rf"\{verb}robustcmd"] = partial(self._command, verb)
            self.rules[rf"\{verb}environment"] = partial(self._environment, verb)
        self.rules[r"\DeclareRobustCommand"] = partial(self._command, "renew")
        for verb in ("new", "renew", "provide", "declare"):
            prefix = "\\" + verb.capitalize()
            self.rules[prefix + "DocumentCommand"] = partial(self._command, verb)
            self.rules[prefix + "ExpandableDocumentCommand"] = partial(self._command, verb)
            self.rules[prefix + "DocumentEnvironment"] = partial(self._environment, verb)

    def _define(self, name: str, meaning: TexMeaning, token: Token) -> None:
        if doubt := self._expander.doubt(token):
            if name == r"\url":  # a bibliography's stand-in for a package that is not loaded
                return
            rival = self._scopes.meanings.get(name)
            if isinstance(rival, Macro) and isinstance(meaning, Macro):
                meaning = _either(meaning, rival)
                self._stream.count_made(len(meaning.body))
            meaning = meaning._replace(doubt=doubt)
        if name:
            everywhere = r"\global" in self._prefixes or token.text in (r"\gdef", r"\xdef")
            # One that an unknown command has taken may be made outside the present group.
            self._scopes.define(name, meaning, everywhere or bool(token.place.doubt))

    def _prefix(self, token: Token | None) -> None:
        given = set()
        while token and token.text in (*_PREFIXES, " ", r"\relax"):
            given.add(token.text)
            token = self._expander.next()
        if token and token.text in self.rules:
            self._prefixes = frozenset(given.intersection(_PREFIXES))
            try:
                self.rules[token.text](token)
            finally:
                self._prefixes = frozenset()
        elif token:
            self._stream.push([token])

    def _def(self, token: Token) -> None:
        name = spelled(self._stream.argument())
        delimiters: list[list[str]] = [[]]  # what stands before #1, after #1, after #2, ...
        doubt = None
        while (part := self._stream.next()) and part.text not in "{}":
            if part.text != "#":
                delimiters[-1] += [part.text] if part.text[0] != "%" else []
            elif self._stream.take(str(len(delimiters))):
                delimiters.append([])
            else:
                doubt = _unfollowed(name, token)
        self._stream.push([part] if part else [])
        body = self._stream.argument()
        if token.text in (r"\edef", r"\xdef"):
            earlier, self._expander.doubt_met = self._expander.doubt_met, doubt
            body = self._expander.expanded(body)
            doubt, self._expander.doubt_met = self._expander.doubt_met, earlier
        prefix, *ends = map(tuple, delimiters)
        parameters = tuple(MacroParameter("delimited" if end else "plain", end) for end in ends)
        traits = self._prefixes - {r"\global"}
        self._define(name, Macro(_body(body, len(ends)), parameters, prefix, doubt, traits), token)

    def _let(self, token: Token) -> None:
        name = self._stream.visible()
        self._stream.take("=")
        value = self._stream.visible()
        if name and value:
            self._define(name.text, self._scopes.meaning(value.text), token)

    def _new_if(self, token: Token) -> None:
        name = spelled(self._stream.argument())
        self._define(name, Builtin(r"\iffalse"), token)
        for value in ("true", "false"):
            self._define(f"\\{name[3:]}{value}", Macro((r"\let", name, rf"\if{value}")), token)

    def _offer(self, verb: str, meanings: dict[str, Macro], token: Token) -> None:
        r"""Make definitions as LaTeX does: only \renew... replaces a meaning of the first name."""
        name = next(iter(meanings))
        old = self._scopes.authors(name)
        doubt = None
        if verb in ("renew", "declare") or old in (*UNDEFINED, Builtin(r"\relax")):
            pass
        elif name in KERNEL or (isinstance(old, Macro) and not old.doubt):
            return
        elif old or verb == "provide":  # a \newcommand would stop TeX if a package had the name
            doubt = f"the {token.text} at {token.place} does nothing if {name} is defined already."
        for each, meaning in meanings.items():
            self._define(each, meaning, doubted([token], doubt)[0] if doubt else token)

    def _command(self, verb: str, token: Token) -> None:
        is_short = self._stream.take("*")
        name = spelled(self._stream.argument())
        traits = set() if is_short else {"maybe long"}  # that depends on the version of LaTeX
        if not token.text.endswith("command"):
            traits |= {r"\protected", f"by way of {name}"}
        macro = self._macro(name, token)._replace(traits=frozenset(traits))
        self._offer(verb, {name: macro}, token)

    def _environment(self, verb: str, token: Token) -> None:
        self._stream.take("*")
        name = self._expander.name()
        opening = self._macro(name, token)
        closing = Macro(_body(self._stream.argument(), 0))
        self._offer(verb, {"\\" + name: opening, r"\end" + name: closing}, token)

    def _environ(self, token: Token) -> None:
        r"""Define an environment that takes all it holds as \BODY."""
        name = self._expander.name()
        macro = self._macro(name, token)
        end = tuple(part.text for part in tokenize(rf"\end{{{name}}}", token.place))
        body = tuple(len(macro.parameters) if item == r"\BODY" else item for item in macro.body)
        parameters = (*macro.parameters, MacroParameter("delimited", end))
        self._define("\\" + name, Macro(body + end, parameters), token)

    def _macro(self, name: str, token: Token) -> Macro:
        """Read the parameters and the body of a macro, in LaTeX's older or newer form."""
        if "Document" in token.text:
            parameters = self._signature(self._stream.argument())
        else:
            parameters = self._counted_parameters()
        body = self._stream.argument()
        if parameters is None:
            return Macro(_body(body, 0), doubt=_unfollowed(name, token))
        return Macro(_body(body, len(parameters)), tuple(parameters))

    def _counted_parameters(self) -> list[MacroParameter] | None:
        count = spelled(self._stream.option() or []) or "0"
        default = self._stream.option()
        if not re.fullmatch("[0-9]", count):
            return None
        parameters = [MacroParameter("plain")] * int(count)
        if default is not None:
            parameters[:1] = [MacroParameter("option", _texts(default))]
        return parameters

    def _signature(self, letters: list[Token]) -> list[MacroParameter] | None:
        parameters = []
        with self._stream.only(letters):
            while letter := self._stream.visible():
                if letter.text == "m":
                    parameters.append(MacroParameter("plain"))
                elif letter.text == "s":
                    parameters.append(MacroParameter("star"))
                elif letter.text == "o":
                    parameters.append(MacroParameter("option", tuple("-NoValue-")))
                elif letter.text == "O":
                    parameters.append(MacroParameter("option", _texts(self._stream.argument())))
                elif letter.text != "+":
                    return None
        return parameters

    def _operator(self, token: Token) -> None:
        self._stream.take("*")
        name = spelled(self._stream.argument())
        self._define(
            name, Macro((r"\operatorname", "{", *_texts(self._stream.argument()), "}")), token
        )

    def _paired_delimiter(self, token: Token) -> None:
        name, left, right = (self._stream.argument() for _ in range(3))
        parameters = MacroParameter("star"), MacroParameter("option"), MacroParameter("plain")
        self._define(spelled(name), Macro((*_texts(left), 2, *_texts(right)), parameters), token)

    def _opaque(self, token: Token) -> None:
        name = spelled(self._stream.argument())
        meaning = self._scopes.meaning(name)
        self._define(name, meaning._replace(doubt=_unfollowed(name, token)), token)


def _either(first: Macro, second: Macro) -> Macro:
    """Return a macro that does all that two possible meanings do, apart from printing signs."""
    commands = {item for item in second.body if isinstance(item, str) and item[0] == "\\"}
    if first.body == second.body or commands <= IN_MATHEMATICS:
        return first
    parameters = max(first.parameters, second.parameters, key=len)
    return first._replace(body=first.body + second.body, parameters=parameters)


def _unfollowed(name: str, token: Token) -> str:
    return f"the meaning that {token.text} gives to {name} at {token.place} cannot be followed."


def _texts(tokens: Sequence[Token]) -> tuple[str, ...]:
    return tuple(token.text for token in tokens if token.text[0] != "%")


def _body(tokens: Sequence[Token], count: int) -> tuple[str | int, ...]:
    """Return the body of a macro with `count` parameters: #1 becomes 0, and ## becomes #."""
    numbers = {str(k + 1): k for k in range(count)}
    body: list[str | int] = []
    texts = iter(_texts(tokens))
    for text in texts:
        if text == "#":
            following = next(texts, "#")
            body.append(numbers.get(following, "#"))
        else:
            body.append(text)
    return tuple(body)
