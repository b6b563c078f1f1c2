r"""The files of a manuscript: \input, \include, \subfile, \import and the author's own packages."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from rca54sym import limits
from rca54sym.files import read_text
from rca54sym.manuscript.tex.expansion import Action, Expander
from rca54sym.manuscript.tex.standard import IN_MATHEMATICS, KERNEL, PACKAGES
from rca54sym.manuscript.tex.stream import TooLong
from rca54sym.manuscript.tex.tokens import Source, Token, doubted, spelled, unfollowed

_SUFFIXES = (".tex", ".ltx", ".sty", ".def", ".bbl", ".tikz", ".pgf", ".pdf_tex", ".pdf_t", ".inc")
_SUBFILE = "the subfile"


class _Open(NamedTuple):
    """A file being read: the command that opened it, and the folder that its own inputs are in."""

    path: Path
    command: str
    folder: Path
    doubts: list[str]


class Files:
    """Opens and closes files. Failures go to `report(token, text, reason, unopened)`."""

    def __init__(self, expander: Expander, report: Callable[[Token, str, str, bool], None]) -> None:
        self._expander = expander
        self._stream = expander.stream
        self._report = report
        self._open: list[_Open] = []
        self._count = 0
        self._bytes = 0
        self._packages: set[str] = set()
        self._included: list[str] | None = None
        self.in_preamble = False
        self._in_document = False
        self._at_beginning: list[Token] = []
        self._nested_documents: list[int] = []  # for each, how many files were open at its start
        self.rules: dict[str, Action] = {
            r"\input": self._input,
            r"\include": self._include,
            r"\includeonly": self._include_only,
            r"\InputIfFileExists": self._if_exists,
            r"\IfFileExists": self._if_exists,
            r"\usepackage": self._use_package,
            r"\RequirePackage": self._use_package,
            r"\documentclass": self._document_class,
            r"\AtBeginDocument": lambda _: self._at_beginning.extend(self._stream.argument()),
            r"\endinput": self._end_input,
        }
        for name in (r"\subfile", r"\subfileinclude", r"\includestandalone", r"\@input"):
            self.rules[name] = self._input
        for name in ("import", "inputfrom", "includefrom"):
            self.rules["\\" + name] = self.rules[r"\sub" + name] = self._import

    def start(self, path: str) -> None:
        """Open the main file. An error here is the caller's."""
        self._push(Path(path), read_text(path), "", Path(path).parent)

    def close(self) -> bool:
        """Close the innermost file, and return whether any is still open."""
        closed = self._open.pop()
        self._stream.sources.pop()
        for doubt in closed.doubts:
            self._expander.doubts.remove(doubt)
        if closed.command.startswith(r"\subfile"):
            self._expander.scopes.close(_SUBFILE)
        return bool(self._open)

    def begin_document(self) -> None:
        r"""Follow \begin{document}, which is the end of a file read for its preamble alone."""
        if self._open[-1].command == r"\documentclass":
            self._drop_rest(self._stream.sources[-1])
        elif not self._in_document:
            self._in_document, self.in_preamble = True, False
            self._stream.push(self._at_beginning)

    def end_document(self, token: Token) -> None:
        r"""Follow \end{document}, which ends a subfile or else the manuscript."""
        if self._expander.doubt(token):
            self._doubt_rest(self._open[0], token)
        elif self._nested_documents and self._nested_documents[-1] == len(self._open):
            self._nested_documents.pop()
            self._drop_rest(self._stream.sources[-1])
        else:
            for source in self._stream.sources:
                self._drop_rest(source)

    @staticmethod
    def _drop_rest(source: Source) -> None:
        source.pending.clear()
        source.position = len(source.text)

    def _doubt_rest(self, file: _Open, token: Token) -> None:
        if doubt := self._expander.doubt(token):
            file.doubts.append(doubt)
            self._expander.doubts.append(doubt)

    def _end_input(self, token: Token) -> None:
        if self._expander.doubt(token):
            self._doubt_rest(self._open[-1], token)
        else:
            self._stream.sources[-1].end_after_line()

    def _document_class(self, token: Token) -> None:
        option = spelled(self._stream.option() or [])
        name = self._expander.name()
        if self._in_document and len(self._open) > 1:  # a subfile's own preamble is not read
            while part := self._stream.next():
                if part.text == r"\begin" and spelled(self._stream.argument()) == "document":
                    self._nested_documents.append(len(self._open))
                    return
            raise ValueError(r"this subfile has no \begin{document}.")
        self.in_preamble = not self._in_document
        if name == "subfiles":
            self._follow(token, option)

    def _input(self, token: Token) -> None:
        self._stream.option()
        if self._stream.peek() == "{":
            self._follow(token, self._expander.name())
            return
        name = ""
        while (part := self._expander.next()) and len(part.text) == 1 and part.text not in " }":
            name += part.text
        self._stream.push([part] if part else [])
        self._follow(token, name)

    def _include_only(self, _: Token) -> None:
        self._included = [name.strip() for name in self._expander.name().split(",")]

    def _include(self, token: Token) -> None:
        name = self._expander.name()
        if self._included is None or name in self._included:
            self._follow(token, name)
        else:
            self._report(
                token, rf"\include{{{name}}}", r"\includeonly leaves this file out.", False
            )

    def _import(self, token: Token) -> None:
        self._stream.take("*")
        folder, name = self._expander.name(), self._expander.name()
        self._follow(token, os.path.join(folder, name))

    def _if_exists(self, token: Token) -> None:
        name = self._expander.name()
        yes, no = self._stream.argument(), self._stream.argument()
        if self._find(name) is None:  # TeX may find it among its own
            doubt = f"it depends on whether TeX finds {name}, at {token.place}."
            self._stream.push(doubted(yes + no, doubt))
        elif token.text == r"\IfFileExists":
            self._stream.push(yes)
        else:
            self._stream.push(yes + [Token(text, token.place) for text in (r"\input", *name, " ")])

    def _use_package(self, token: Token) -> None:
        self._stream.option()
        first, _, others = self._expander.name().partition(",")
        if others:
            self._stream.push(
                [Token(text, token.place) for text in (token.text, "{", *others, "}")]
            )
        name = first.strip() + ".sty"
        if name not in self._packages and self._find(name):
            self._packages.add(name)
            self._follow(token, name)
        elif first.strip() not in PACKAGES and name not in self._packages:
            scopes = self._expander.scopes
            for command in filter(scopes.authors, IN_MATHEMATICS - KERNEL):  # it may bring its own
                scopes.put_in_doubt(command, unfollowed(token))

    def _find(self, name: str) -> Path | None:
        for folder in (self._open[-1].folder, self._open[0].folder):
            for file in (name,) if name.endswith(".tex") else (f"{name}.tex", name):
                if os.path.isfile(folder / file):
                    return folder / file
        return None

    def _follow(self, token: Token, name: str) -> None:
        try:
            path = self._checked(name.strip('"'))
            text = read_text(path)
        except TooLong:
            raise
        except ValueError as error:
            self._report(token, f"{token.text}{{{name}}}", str(error), True)
            return
        moves = token.text.startswith(r"\sub") or token.text.endswith(("import", "from"))
        self._push(path, text, token.text, path.parent if moves else self._open[-1].folder)
        self._doubt_rest(self._open[-1], token)
        if token.text.startswith(r"\subfile"):
            self._expander.scopes.open(_SUBFILE, token.place)

    def _checked(self, name: str) -> Path:
        path = self._find(name)
        if path is None:
            raise ValueError(f"the file {name} is missing. Put it beside the manuscript.")
        if path.resolve().suffix.lower() not in _SUFFIXES:
            raise ValueError(f"{name} is not a TeX file. If it is one, let its name end in .tex.")
        if any(path.resolve() == file.path.resolve() for file in self._open):
            raise ValueError(f"{name} is being read already: the files form a circle.")
        if self._count >= limits.MANUSCRIPT_FILES:
            raise TooLong(
                f"The number of files is past the limit of {limits.MANUSCRIPT_FILES:,}. "
                "Check the manuscript in parts."
            )
        if self._bytes + path.stat().st_size > limits.FILE_BYTES:
            raise TooLong(
                f"The size in bytes of all files is past the limit of {limits.FILE_BYTES:,}. "
                "Check the manuscript in parts."
            )
        return path

    def _push(self, path: Path, text: str, command: str, folder: Path) -> None:
        self._count += 1
        self._bytes += path.stat().st_size
        at_is_letter = bool(self._open) and self._stream.sources[-1].at_is_letter
        self._stream.sources.append(Source(text, str(path), at_is_letter or path.suffix == ".sty"))
        self._open.append(_Open(path, command, folder, []))
