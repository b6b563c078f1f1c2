r"""The displays of a manuscript are those that TeX prints.

The second route is pdflatex: one test has it set the cases of PRINTED, and reads the page back.
"""

import random
import re
import shutil
import subprocess

import pytest

from rca54sym import limits
from rca54sym.manuscript.tex import rows
from rca54sym.manuscript.tex.printed_page import printed
from rca54sym.manuscript.tex.reader import TexDisplay, read_manuscript

# Each case, and what its displays show, with | between two of them.
PRINTED = [
    (r"\def\x{1} {\def\x{2} \[\x\]} \[\x\]", "2|1"),
    (r"\def\x{1} {\gdef\x{2}} \[\x\] {\def\x{3}{\global\long\def\x{4}}} \[\x\]", "2|4"),
    (r"\def\x{1} \begin{center}\def\x{2}\end{center} \[\x\]", "1"),
    (r"\def\x{1} \begingroup\def\x{2}\endgroup \bgroup\def\x{3}\egroup \[\x\]", "1"),
    ("\\begin{gather*}1\\\\*2\\\\*[1pt]3\\\\[-.5\\jot]4\\end{gather*}", "1234"),
    (r"\def\x{1} \let\y=\x \def\x{2} \[\y\x\]", "12"),
    (r"\def\x{1} \edef\y{\x\noexpand\x} \def\x{2} \[\y\]", "12"),
    (r"\protected\def\x{1} \edef\y{\x} \def\x{2} \[\y\]", "2"),
    (r"\newcommand\x{1} \providecommand\x{2} \[\x\]", "1"),
    (r"\newcommand\x{1} \let\x\relax \providecommand\x{2} \[\x\]", "2"),
    (r"\newcommand\x[2][7]{#1#2} \[\x1 \x[2]{34} \x[{5}]6\]", "7123456"),
    (r"\def\x(#1,#2){#2#1} \[\x(1,{23})\]", "231"),
    (r"\def\x#1{\def\y##1{#1##1}} \x1 \[\y2\]", "12"),
    (r"\expandafter\def\csname a1\endcsname{5} \[\csname a1\endcsname\]", "5"),
    (r"\makeatletter\def\a@b{1}\def\x{\@ifstar{\a@b}{2}}\makeatother \[\x*\x\]", "12"),
    (r"\NewDocumentCommand\x{sO{3}m}{\IfBooleanTF{#1}{0}{}#2#3} \[\x*1\x[4]2\]", "03142"),
    (r"\NewDocumentCommand\x{o}{\IfNoValueTF{#1}{0}{#1}} \[\x\x[4]\]", "04"),
    (r"\iffalse \ifx\a\b \else \fi \[1\] \else \[2\] \fi", "2"),
    (r"\iftrue \[1\] \else \ifnum1=1 \fi \[2\] \fi \iffalse $a \iff b$ \fi", "1"),
    (r"\newif\ifa {\atrue} \ifa\[1\]\fi \atrue \ifa\[2\]\fi \unless\ifa\[3\]\fi", "2"),
    (r"\let\ifa\iffalse \iffalse\ifa\fi\[1\]\fi \[2\]", "2"),
    (r"\def\x{1}\def\y{1} \[\ifx\x\y 3\else 4\fi \ifx\x\undefined 5\fi \ifdefined\x 6\fi\]", "36"),
    (r"\def\x{12} \[\ifnum\x>3 1\else 2\fi \ifodd\x 3\fi \ifcase 1 4\or 5\else 6\fi\]", "15"),
    (r"\def\x{\ifmmode 1\else\[2\]\fi} \[\if aa3\fi\] \x", "3|2"),
    (r"\def\x{a} \ifthenelse{\equal{\x}{a}}{\[1\]}{\[2\]} \ifthenelse{2<1}{\[3\]}{}", "1"),
    (r"\newboolean{b}\setboolean{b}{true} \ifthenelse{\not\boolean{b}}{\[1\]}{\[2\]}", "2"),
    (r"\newcommand\x[1]{} \x{\[1\]} \newcommand\y[1]{\[#1\]} \y{2}", "2"),
    (r"\def\be{\begin{equation*}}\def\ee{\end{equation*}} \be 1\ee \let\x\[ \x 2\]", "1|2"),
    (r"\newenvironment{x}[1]{\[#1}{3\]} \begin{x}{1}2\end{x}", "123"),
    (r"\newenvironment{x}{\csname gather*\endcsname}{\endgather} \begin{x}1\end{x}", "1"),
    (r"$a$$b$ $$1$$ \$ $\mbox{$c$}$ $$2$$ \\[2pt] a", "1|2"),
    ("\\verb|%| \\[1\\] \\verb*+\\[a\\]+ \\% \\[2 % 3\n4\\]", "1|24"),
    ("\\begin{verbatim}\n\\[a\\] \\iffalse %\\end{verbatim}\n\\[1\\]", "1"),
    (r"\url{a%b$c} \[1\] \string\[ \[2\]", "1|2"),
    (r"\[1\label{a}\phantom{2}\hspace*{0pt}\ensuremath{3}\]", "13"),
    (r"\count255=0 \loop\advance\count255 by 1 \ifnum\count255<3 \repeat \[1\]", "1"),
    (r"\def\x{1} \textbf{\def\x{2}} \mbox{\def\x{3}} \[\x\]", "1"),
]


def found(folder, text, **others):
    for name, content in {"main.tex": text, **others}.items():
        path = folder / (name if "." in name else name + ".tex")
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, encoding="utf-8")
    return [
        item for item in read_manuscript(str(folder / "main.tex")) if isinstance(item, TexDisplay)
    ]


def shown(displays):
    """A display that is not read shows as ?, and a part that is lost as !."""
    texts = []
    for display in displays:
        text = re.sub(r"[\s&]|\\\\", "", printed(display.tokens).text)
        texts.append("!" if display.unopened else "?" if display.problem else text)
    return "|".join(texts)


@pytest.mark.parametrize(("text", "wanted"), PRINTED)
def test_what_is_printed(tmp_path, text, wanted):
    assert shown(found(tmp_path, text)) == wanted


def digits_on_the_page(tmp_path, texts):
    """Have pdflatex set each text on a page of its own."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("no TeX")
    pages = "\n\\newpage\n".join(f"{{a {text}\n}}\\global\\let\\x\\undefined" for text in texts)
    (tmp_path / "a.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath,ifthen,url}\pagestyle{empty}"
        rf"\begin{{document}}{pages}\end{{document}}"
    )
    subprocess.run(
        ["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, check=True, capture_output=True
    )
    subprocess.run(["pdftotext", "-layout", "a.pdf"], cwd=tmp_path, check=True)
    pages = (tmp_path / "a.txt").read_text(encoding="utf-8").split("\f")[:-1]
    return [re.sub(r"\D", "", page) for page in pages]


def test_pdflatex_prints_the_same(tmp_path):
    digits = digits_on_the_page(tmp_path, [text for text, _ in PRINTED])
    assert digits == [wanted.replace("|", "") for _, wanted in PRINTED]


# In these, N is a macro, V is a value that uses only later macros, and B is further TeX.
STATEMENTS = r"""
    \def<N>{<V>} \gdef<N>{<V>} \edef<N>{<V>} \xdef<N>{<V>} \global\def<N>{<V>} \renewcommand<N>{<V>}
    \providecommand{<N>}{<V>} \let<N>=\z \global\let<N>\z \RenewDocumentCommand<N>{}{<V>}
    \expandafter\def\expandafter<N>\expandafter{<V>} \atrue\relax \afalse\relax \global\atrue\relax
    \[<N><V>\] $$<N>$$ \begin{gather*}<N>\\<V>\end{gather*} \begin{w}<N>\end{w} \d{<N>} \d[<V>]<N>
    \[<N>\ifa<V>\fi\] \g{<N>} $a$$a$
"""
BLOCKS = r"""
    {<B>} \begingroup<B>\endgroup \begin{center}<B>\end{center} \textbf{<B>} \g{<B>} \ifa<B>\fi
    \ifa<B>\else<B>\fi \unless\ifa<B>\fi \iffalse<B>\else<B>\fi \ifx\y\z<B>\else<B>\fi
    \ifnum\z>4\relax<B>\else<B>\fi \ifcase\z\relax<B>\or<B>\else<B>\fi
    \ifthenelse{\equal{\y}{\z}}{<B>}{<B>} \ifthenelse{\boolean{a}}{<B>}{<B>}
"""
START = r"""
    \gdef\x{1}\gdef\y{2}\gdef\z{3}\newif\ifa\global\afalse\def\g#1{}
    \renewcommand\d[2][0]{\[#1#2\]}\newenvironment{w}{\[\y}{\x\]}
"""


def program(rng, depth=3):
    def filled(pattern):
        name = rng.choice("xyz")
        if name == "z" and r"\z" in pattern:
            name = "x"
        values = [*"0123456789", *("\\" + later for later in "xyz" if later > name)]
        pattern = pattern.replace("<N>", f"\\{name} ")
        pattern = re.sub("<V>", lambda _: rng.choice(values), pattern)
        return re.sub("<B>", lambda _: f" {program(rng, depth - 1)} ", pattern)

    kinds = (STATEMENTS + BLOCKS * (depth > 0)).split()
    return " ".join(filled(rng.choice(kinds)) for _ in range(rng.randint(1, 1 + depth)))


def test_random_programs_print_what_pdflatex_prints(tmp_path, count=150):
    rng = random.Random(0)
    texts = [START + program(rng) + r" \[\x\y\z\]" for _ in range(count)]
    for text, digits in zip(texts, digits_on_the_page(tmp_path, texts), strict=True):
        ours = re.sub(r"[|{}\\]", "", shown(found(tmp_path, text)))
        assert ours == digits or ("?" in ours and re.search("ifx|equal", text)), text


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (r"\begin{alignat*}{2}1\end{alignat*} \begin{dmath}[label=a]2\end{dmath}", "1|2"),
        (r"\begin{dgroup}\begin{dmath*}1\end{dmath*}\begin{dmath}2\end{dmath}\end{dgroup}", "1|2"),
        (r"\begin{IEEEeqnarray*}[x]{rCl}1\IEEEyesnumber\end{IEEEeqnarray*}", "1"),
        (
            r"\begin{subequations}\begin{empheq}[box=\fbox]{align}1\end{empheq}\end{subequations}",
            "1",
        ),
        (r"\[\begin{aligned}[t]1\end{aligned}\begin{aligned}[2]\end{aligned}\]", "1[2]"),
        (r"\NewEnviron{x}{\[\BODY 2\]} \begin{x}1\end{x}", "12"),
        (
            r"\let\o\equation \renewenvironment{equation}{\o 1}{\]} \begin{equation}\end{equation}",
            "1",
        ),
        (r"\excludecomment{x} \begin{x}\[1\]\end{x} \comment{a} \[2\]", "2"),
        (r"\lstinline[a]!\[1\]! \begin{lstlisting}[a]\[2\]\end{lstlisting} \[3\]", "3"),
        (r"\def\x#1{#1} \x{\begin{comment}\[1\]\end{comment}\[2\] \verb|\[| } \[3\]", "2|3"),
        (r"\newtoggle{a}\toggletrue{a} \iftoggle{a}{\[1\]}{\[2\]}", "1"),
        (r"\AtBeginDocument{\def\x{2}}\def\x{1}\begin{document}\[\x\]\end{document}\[3\]", "2"),
        (r"\def\x{1}\def\y{2}\csletcs{x}{y}\csedef{y}{\x 3} \[\x\y\]", "223"),
        (r"\MakeShortVerb{\|} |\[1\]| |%| \[2\]", "2"),
        (r"\documentclass{a}\def\x{1}{\def\x{2}}\title{a}\begin{document}\[\x\]", "1"),
        (r"\def\ket#1{1} \usepackage{graphicx,hyperref} \[\ket2\]", "1"),
        (r"\providecommand{\rho}{1} \[\rho\]", r"\rho"),
        (r"\DeclarePairedDelimiter\x{(}{)} \[\x*{1}\x[\big]{2}\]", "(1)(2)"),
        (r"\[1\begin{tikzpicture}\ifpdf 2=3\fi\end{tikzpicture}\]", r"1\picture"),
        (
            r"\def\x{a+b} \[\frac1\x 2{\x} c^{\x} {a\over b}\]",
            r"\frac{1}{a+b}2a+bc^{a+b}\frac{a}{b}",
        ),
        (r"\[\sqrt[3]{a+b}{c} \eqno(1)\]", r"\sqrt[3]{a+b}c"),
    ],
)
def test_the_commands_of_packages(tmp_path, text, wanted):
    assert shown(found(tmp_path, text)) == wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (r"\ifpdf \[1\] \else \[2\] \fi \[3\]", "?|?|3"),
        (r"\ifnum\value{page}>1 \def\x{1}\else\def\x{}\fi \[\x\] \def\x{2} \[\x\]", "?|2"),
        (r"\ifdefined\x \def\y{}\fi \[1\y\] \[1\ifdim\hsize>1pt 2\fi\]", "?|?"),
        (r"\newif\ifa \ifpdf\atrue\fi \ifa\[1\]\fi", "?"),
        (r"\ifpdf\newcommand\x[1]{#1}\else\newcommand\x[1]{}\fi \x{\[1\]}", "?"),
        (r"\ifpdf\def\x{\[1\]}\else\def\x{}\fi \x", "?"),
        (r"\ifpdf\def\x{1}\fi \edef\y{\x} \[\y\] \ifnum\x=1 \[2\]\fi", "?|?"),
        (r"\@ifpackageloaded{a}{}{} \IfSubStr{a}{b}{\def\x{1}}{} \[\x\]", "?"),
        (r"\ifthenelse{\isodd{\thepage}}{\[1\]}{\[2\]}", "?|?"),
        (r"\def\x{1}\newcommand\y{1}\long\def\z{1} \ifx\x\y\[1\]\fi \ifx\x\z\[2\]\fi", "?|?"),
        (r"\ifpdf\end{document}\fi \[1\]", "?"),
        (r"\def\x{1}\patchcmd{\x}{1}{2}{}{} \[\x\]", "?"),
        (r"\NewDocumentCommand\x{r()}{\[#1\]} \x(1)", "?"),
        (r"{\catcode`\*=13 \[1*2\] \[3\]} \[1*2\]", "?|3|1*2"),
        (r"\AtEndPreamble{\def\x{1}} \def\x{2} \[\x\] \[3\]", "?|3"),
        (r"\def\x{1} \AtBeginEnvironment{equation}{\small\def\x{2}} \[\x\] \[3\]", "?|3"),
        (r"\documentclass{a}\def\x{1}\foo[a]{b}{\def\x{2}}\begin{document}\[\x\]\[3\]", "?|3"),
        (r"\def\x{1} \ExplSyntaxOn \cs_set:Npn \x {2} \ExplSyntaxOff \[\x\] \[3\]", "?|3"),
        (r"\newenvironment{x}{\setbox0\vbox\bgroup}{\egroup} \begin{x}\[1\]\end{x}\[2\]", "?|2"),
        (r"\savebox{\x}{\parbox{1cm}{\[1\]}} \setbox0=\box1 {\[2\]}", "?|2"),
        (r"\replaced[id=a]{\[1\]}{\[2\]} \[3\deleted{4}\] \[\added{5}\]", "1|?|?|5"),
        (r"\catcode`\!=0 \[1\]", "!|?"),
        (r"\everydisplay{2} \[1\]", "!|?"),
        (r"\providecommand{\binom}[2]{1} \[\binom42\] \providecommand\y{3} \[\y\]", "?|?"),
        (r"\def\binom#1#2{1} \usepackage{amsmath} \[\binom42\]", "?"),
        (r"\makeatletter\let\y\relax\@ifundefined{y}{\def\x{2}}{\def\x{1}} \[\x\]", "?"),
        (r"\let\y\foo \ifdefined\y\[1\]\fi \ifx\notag\empty\[2\]\fi", "?|?"),
        (r"\ifnum1=1\the\count0 \[1\]\fi \[\text{\ifmmode1\fi}\]", "?|?"),
        (r"\makeatletter\def\x{1}\@for\x:={2}\do{\[\x\]} \[3\]", "?|3"),
        (r"\def\x{1}\def\y{2} \foreach[count=\x] \y in {3} {\[4\]} \[\x\] \[\y\]", "?|?|?"),
        (r"\def\x{1} \csappto{x}{2} \[\x\] \foo\mu \[\mu\] \foo{a \pi} \[\pi\]", r"?|?|\pi"),
        ("\\def\\x{1}\\loop\n\\edef\\x{\\x1}\\ifnum\\x<99 \\repeat \\[\\x\\]", "?"),
        ("\\def\\x{1}\\foo{$\\x$}\n\\def\\y{2} \\foo and \\x \\[\\x\\y\\]", "12"),
        (r"\def\be{\[} \foo{a}\be 1\] \be 2\]", "1|2"),
        (r"\begin{foo}\[1\]\end{foo} \newtheorem{a}{A}\begin{a}\[2\]\end{a}", "?|2"),
        (r"\def\x{2}\[\left(\def\x{1}3\right)\x\] \[\def\arraystretch{2}4\]", "?|4"),
        (r"\def\x{1} \ifpdf\begingroup\fi \def\x{2} \ifpdf\endgroup\fi \[\x\]", "?"),
        (r"\def\x{1} \begingroup\def\x{2}\ifpdf\endgroup\fi \[\x\]", "?"),
        (r"\def\x{1} \ifpdf\def\y{\def\x{2}}\else\def\y{a long text}\fi \y \[\x\]", "?"),
        (r"\def\x{1}\def\y{\def\x{2}} {\aftergroup\y} \[\x\]", "?"),
        (r"\[1\\2\] \begin{align}1\\ *2\end{align}", "?|?"),
        (r"\begin{myeqn} 1=2 \end{myeqn}", "?"),
        (r"\beq \rho = \frac12 \eeq", "?"),
        (r"\renewenvironment{equation}{$}{$} \begin{equation}1\end{equation}", "?"),
        ("costs 5$ $$1$$\n\n\\[2\\]", "?|2"),
        (r"\begin{center}\[1\end{center} 2\] \[3", "?|?|?"),
        (r"\[1\] \iffalse \[2\]", "1|!"),
        (r"\[1\] \begin{verbatim} \[2\]", "1|!"),
        (r"\[1\] \def\x{ \[2\]", "1|!"),
        (r"\def\x{\x} \x \[1\] \def\y#1{#1#1} \y\y \[2\]", "!|1|!|2"),
        (r"\csname" * 2000, "!"),
        ("{" * 300, "!"),
    ],
    ids=lambda value: value[:60],
)
def test_what_cannot_be_followed_is_reported(tmp_path, text, wanted):
    assert re.sub(r"^(!\|)+!$", "!", shown(found(tmp_path, text))) == wanted


@pytest.mark.parametrize(
    ("text", "others", "wanted"),
    [
        (r"\input{a}\[\x\]\input a \include{a}", {"a": r"\def\x{2}\[1\]"}, "1|2|1|1"),
        (r"\input{a.tex}", {"a.tex": r"\[1\]", "a.tex.tex": r"\[2\]"}, "1"),
        (r"\def\x{\input{a}\[2\]}\x", {"a": r"\[1\]"}, "1|2"),
        (r"\[1\input{a.tex}\]", {"a": "2\\endinput 3\n4"}, "123"),
        (r"\input{d/a}", {"d/a": r"\input{d/b}", "d/b": r"\[1\]"}, "1"),
        (r"\subimport{d/}{a}", {"d/a": r"\input{b}", "d/b": r"\[1\]", "b": r"\[2\]"}, "1"),
        (r"\usepackage{amsmath, a}\[\x\]", {"a.sty": r"\def\a@b{1}\let\x\a@b"}, "1"),
        (
            r"\def\x{1}\begin{document}\subfile{a}\[\x\]\end{document}",
            {
                "a": r"\documentclass[main]{subfiles}\def\x{2}\begin{document}\[\x\]\def\x{3}"
                r"\end{document}\[4\]"
            },
            "1|1",
        ),
        (
            r"\documentclass[a]{subfiles}\begin{document}\[\x\]\end{document}",
            {"a": r"\def\x{1}\begin{document}\[2\]\subfile{main}\end{document}"},
            "1",
        ),
        (r"\includeonly{b}\include{a}\include{b}", {"a": r"\[1\]", "b": r"\[2\]"}, "?|2"),
        (r"\InputIfFileExists{a}{\[1\]}{\[3\]}", {"a": r"\[2\]"}, "1|2"),
        (r"\ifpdf\input{a}\fi \iffalse\input{b}\fi\[2\]", {"a": r"\[1\]"}, "?|2"),
        (r"\input{a}\[1\]\[2\input{a}\]", {}, "!|1|!"),
        (r"\input{a}\[2\]", {"a": r"\[1\]\input{./main}"}, "1|!|2"),
        (r"\input{a.txt}\input{.}\input{a.tex}", {"a.txt": r"\[1\]", "a": "\0\0\0"}, "!|!|!"),
    ],
)
def test_files(tmp_path, text, others, wanted):
    assert shown(found(tmp_path, text, **others)) == wanted


@pytest.mark.parametrize(
    ("name", "value"), [("FILE_BYTES", 2500), ("MANUSCRIPT_FILES", 3), ("MANUSCRIPT_TOKENS", 9000)]
)
def test_the_limits_count_all_files_together(tmp_path, monkeypatch, name, value):
    monkeypatch.setattr(limits, name, value)
    *first, last = found(tmp_path, r"\input{a}" * 10, a=r"\[1\]" + "a" * 1000)
    assert 0 < len(first) < 10
    assert last.unopened and f"limit of {value:,}" in last.problem


def test_each_formula_has_its_own_line(tmp_path):
    text = "\\def\\x#1{\\begin{align}\n#1\n\\end{align}}\\verb|a|\\\n\\x{a=1 % b\n\\\\\nc=2}"
    (display,) = found(tmp_path, text)
    formulas = rows.formulas(printed(display.tokens), single=False)
    assert [(formula.place.line, formula.text) for formula in formulas] == [(4, "a=1"), (6, "c=2")]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (r"(L| = a, \qquad |R) = (b, c)", ["(L| = a", "|R) = (b, c)"]),
        (r"a &=& b \\ c &=& d \\ && + e", ["a &=& b", r"c &=& d \\ && + e"]),
        (r"a \propto b, \quad c = d \iff e = f", [r"a \propto b", "c = d", "e = f"]),
        (r"\left\{ a = b \\ c = d \right.", ["a = b", "c = d"]),
        (r"a = \left\{ b, & c = d \right.", [r"a = \left\{ b, & c = d \right."]),
        (r"x^2m = p_lp_r", ["x^2 m = p_l p_r"]),
    ],
)
def test_a_display_is_cut_into_formulas(tmp_path, text, wanted):
    (display,) = found(tmp_path, rf"\[{text}\]")
    assert [formula.text for formula in rows.formulas(printed(display.tokens), False)] == wanted
