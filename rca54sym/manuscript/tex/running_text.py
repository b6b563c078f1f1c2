"""The inline formulas of the running text, sentence by sentence."""

import re
from typing import NamedTuple

from rca54sym.manuscript.tex.printed_page import PrintedText, printed, unknown_commands
from rca54sym.manuscript.tex.tokens import Token, spelled

_DEFINING = re.compile(r"\\equiv|\\coloneq|:=")
_ABBREVIATION = re.compile(r"(?:\b(?:Eqs?|Refs?|Figs?|Secs?|App|cf|resp|[a-z])|\d)$")
_CLOSES_WITH_A_STOP = re.compile(r"(?<!\\right)\.[^\w]*(?:\\end\{\w+\}\W*)*$")


class Inline(NamedTuple):
    """What stands between two $, if it is sure that TeX prints it so."""

    shown: PrintedText

    @property
    def defines(self) -> bool:
        return _DEFINING.search(self.shown.text) is not None


class Prose:
    """Collects the inline formulas of the sentence at hand."""

    def __init__(self) -> None:
        self.sentence: list[Inline] = []
        self._formula: list[Token] = []
        self._is_sure = True
        self._words = ""

    def take(self, token: Token, in_mathematics: bool, is_sure: bool) -> Inline | None:
        """Note a printed token. Return the formula that ends before it, if that may define."""
        if in_mathematics:
            self._formula += [token] if token.text != "$" else []
            self._is_sure &= is_sure
            return None
        found = self._finished() if self._formula else None
        if token.text in ("?", "!") or (
            token.text == "." and not _ABBREVIATION.search(self._words)
        ):
            self.end_sentence()
        self._words = self._words[-8:] + token.text
        return found if found and found.defines else None

    def _finished(self) -> Inline | None:
        inline, is_sure = Inline(printed(self._formula)), self._is_sure
        self._formula, self._is_sure = [], True
        if not is_sure or unknown_commands(inline.shown.text) or not inline.shown.text.strip():
            return None
        self.sentence.append(inline)
        return inline

    def end_sentence(self) -> None:
        self.sentence = []

    def sentence_of(self, display: list[Token]) -> list[Inline]:
        """Return the list of a display's sentence. It goes on growing until that sentence ends."""
        sentence = self.sentence
        if _CLOSES_WITH_A_STOP.search(spelled(display[-60:])):
            self.end_sentence()
        return sentence
