r"""A hunt for two sources that print alike and are decided differently.

cd tests && python -m hunts.pages --minutes 20 --seed 1

A formula is spelled in many ways, of which some change what is printed and some do not. Only
pdflatex says which: it sets a batch of sources, and \showbox lists the signs of each.
"""

import random
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path

from hunts.generator import patterns
from hunts.running import run

from rca54sym import check_file

# Each formula is true for some of the values that fill its hole @, and false for others.
FORMULAS = {
    r"\Lambda_2\Lambda_3 = p_l @ p_r": [r"\cdot", "+", "-", "*"],
    r"\rho = \frac{p_l + p_r}{@ + p_l + p_r}": ["1", "2", "1 + 1"],
    r"2 @ = 2p_l + 2p_r": ["p_l + p_r", "(p_l + p_r)", "p_l + 2p_r"],
    r"@^2 = \xi^2\omega^2": [r"\xi\omega", r"(\xi\omega)", r"\xi^2\omega"],
    r"\xi^{@} - \xi\omega = \xi\left(\xi - \omega\right)": ["2", "1 + 1", r"1\omega", "3"],
    r"\sqrt{@} + 1 = 3 + 0": ["4", "1 + 3", "9", "4 + 0", "1 + 1"],
    r"\sqrt[3]{@} = 2": ["8", "8 + 19", "8 + 0", "1 + 7", "1 + 1"],
    r"\frac{@}{2} - p_l = 1 - p_l": ["2", "1 + 1", "2 + 2", "22"],
    r"1 - @ = 1 - p_l + p_r": ["p_l + p_r", "p_l - p_r", "(p_l - p_r)"],
    r"q_{@} + q_{11} = \rho - 0": ["01", "10", "0", "00"],
    r"C(0) = \rho(1 - \rho) = \rho - @": [r"\rho^2", r"\rho", r"\rho\rho"],
    r"p_l + p_r - p_r @ p_l - 0": ["=", r"\le", "<", r"\ne", r"\ge"],
    r"0^m + p_l = p_l, \quad m @ 0": [">", r"\ge", "="],
    r"q_{1^m} = 0 + 0 \qquad (m \ge @)": ["2", "3", "1 + 2", "13"],
    r"(-1)^t + 1 = @ \quad \text{for } t \text{ even}": ["2", "0", "1 + 1"],
    r"p_l p_r + 1 < 2, \qquad 0 < p_l, p_r @ 1": ["<", r"\le"],
    r"p_l^2 + 0 < 1 \quad \text{for } p_l, p_r @ 1": ["<", r"\le"],
    r"\rho N = p_l + p_r, \qquad N = @ + p_l + p_r": ["1", "2"],
    r"a_+ = 1, \quad a_- = @, \quad 2a_+ - a_- = 0 + 0": ["2", "a_+", "2a_+"],
    r"\sum_{t=0}^{@} 2^t - 1 = 6": ["2", "1 + 1", "3", "2 + 1"],
    r"e^{@} \cdot e^{s} = e^{2s} + 0": ["s", "2s", "s + 0", "-s"],
    r"\ln @ - \ln 2 = \ln 2": ["4", "(2 + 2)", "2 + 2", "(4)"],
    r"S^2 - S = @ - S": ["1", "S", "S S"],
    r"\begin{pmatrix} 1 & @ \end{pmatrix} - \begin{pmatrix} 1 & 2 \end{pmatrix} = 0": ["2", "3"],
    r"10 \cdot @ = 2 - 0": ["2e-1", "0.2", r"\frac{1}{5}", "2", "1/5"],
}

# Each makes \X print <A> or <B>, and sets the display <D>. What starts with \pkg is in PREAMBLE,
# where it stands for a package that we do not read.
MACROS = patterns(r"""
    \def\X{<A>} <D> ; \newcommand{\X}{<A>} <D> ; \def\X{<B>}\renewcommand*\X{<A>} <D>
    \def\Y{<A>}\let\X=\Y\def\Y{<B>} <D> ; \def\Y{<A>}\def\X{\Y}\def\Y{<B>} <D>
    \def\Y#1#2{#2}\def\X{\Y{<B>}{<A>}} <D> ; \newcommand\Y[2][<B>]{#1}\def\X{\Y[{<A>}]{}} <D>
    \NewDocumentCommand\Y{om}{\IfNoValueTF{#1}{#2}{#1}}\def\X{\Y{<A>}} <D>
    \expandafter\def\csname X\endcsname{<A>} <D> ; \providecommand\X{<A>} <D>
    \providecommand\pkgtwo{<A>}\let\X\pkgtwo <D> ; \def\X{<A>}\providecommand\X{<B>} <D>
    \def\X{<A>}<S> <D> ; \def\X{<A>}<S> <D> ; \def\X{<A>}<S> <D> ; \def\X{<A>}<S>¶<S>¶<D>
    \def\X{<A>}<S>¶<D> ; \def\X{<A>}<S>¶<S> <S>¶<D> ; \def\X{<A>}{<S> <D>}
    \def\X{<A>}\makeatletter\@for\X:={<B>}\do{<D>}\makeatother
    \def\X{<A>}\pkgwith\X{<B>}{<D>} ; \def\X{<A>}\begin{pkgwithin}{<B>}<D>\end{pkgwithin}
    \def\X{<A>}\begin{center}<S>¶<D>\end{center} ; \def\X{<A>}\pkgrun{<S>¶<D>}
""")
# These may change \X to <B>. <S> is another of them.
STATEMENTS = patterns(r"""
    \def\X{<B>} ; \def\X{<B>} ; \gdef\X{<B>} ; \gdef\X{<B>} ; \renewcommand\X{<B>}
    \def\Y{<B>}\global\let\X\Y ; \pkgset\X{<B>} ; \pkgset{\X}{<B>} ; \pkgname{X}{<B>}
    \makeatletter\@namedef{X}{<B>}\makeatother ; \pkgnothing ; \pkgnothing some text ; \relax
    \def\Y{<B>}\pkglet\X\Y ; \def\Y{\def\X{<B>}}\aftergroup\relax\pkgrun\Y ; \verb|\def\X{1}|
    \def\Y{\def\X{<B>}}{\aftergroup\Y} ; \def\Y{\def\X{<B>}}\afterassignment\Y\count255=1\relax
    $\def\X{<B>}$ ; $\left(\gdef\X{<B>}\right)$ ; \lowercase{\def\Y{}}\def\X{<B>}
""")
BLOCKS = patterns(r"""
    {<S>} ; \begingroup<S>\endgroup ; \bgroup<S>\egroup ; \begin{quote}<S>\end{quote}
    \mbox{<S>} ; \emph{<S>} ; \pkgrun{<S>} ; \pkgdrop{<S>} ; \pkgrun¶{<S>} ; \setbox2\hbox{<S>}
    \iftrue<S>\else<S>\fi ; \iffalse<S>\else<S>\fi ; \ifpkg<S>\else<S>\fi ; \ifvmode<S>\fi
    \ifdefined\pkgtwo<S>\else<S>\fi ; \ifdefined\Z<S>\else<S>\fi ; \ifx\Z\undefined<S>\fi
    \ifnum1<2 <S>\fi ; \ifnum1<0\pkgtwo\relax<S>\fi ; \ifcase1 <S>\or<S>\fi ; \ifmmode\else<S>\fi
    \let\Z\pkgnone\ifdefined\Z<S>\else<S>\fi ; \ifx\protect\empty<S>\fi
    \let\Z\relax\makeatletter\@ifundefined{Z}{<S>}{<S>}\makeatother
    \expandafter\ifx\csname pkgtwo\endcsname\relax<S>\else<S>\fi
    \ifthenelse{\equal{a}{b}}{<S>}{<S>} ; \ifthenelse{\isodd{1}}{<S>}{<S>}
    \ifpkg\begingroup\fi<S>\ifpkg\endgroup\fi ; \ifpkg\else\begingroup\fi<S>\ifpkg\else\endgroup\fi
    \ifpkg\def\Z{<S>}\else\def\Z{\relax\relax\relax}\fi\Z ; \def\Z{<S>}\Z ; \def\Z{<S>}
    \begin{tabular}{cc}<S>&\end{tabular} ; \loop<S>\iffalse\repeat
""")
NOISE = patterns(r"""
    \, ; \! ; \: ; {} ; \relax ; \allowbreak ; \displaystyle ; %¶ ; \hspace{1pt} ; \kern-1pt
    \iffalse 2\fi ; \ifpkg\else 2\fi ; \pkgnothing ; \pkgdrop{2} ; \vphantom{2} ; \mathstrut
    \left.\def\X{2}\right. ; {\def\X{2}} ; \ifmmode\else 2\fi ; \protect ; \text{} ; \nonumber
""")
WRAPPERS = patterns(r"""
    {<A>} ; {<A>} ; {<A>} ; {<A>} ; {{<A>}} ; \mathord{<A>} ; \mathinner{<A>} ; \ensuremath{<A>}
    {\displaystyle <A>} ; \pkgrun{<A>} ; \begingroup <A>\endgroup ; \iftrue <A>\fi
    \bgroup <A>\egroup ; \mathop{<A>} ; \smash{<A>} ; \text{$<A>$} ; \left.<A>\right.
    \textstyle{<A>} ; \mathbin{<A>} ; \mathrel{<A>} ; \mathnormal{<A>}
""")
BREAKS = patterns(r"""
    \\ ; \\* ; \\[2pt] ; \\*[1ex] ; \\[-.5\jot] ; \nonumber\\ ; \notag \\* ; \displaybreak[0]\\
    \displaybreak\\ ; \\%¶ ; \\ * ; \\{} ; \\[\smallskipamount] ; \\*%¶ ; \\[ 1.5 mm ]
""")
ONE_ROW = patterns(r"\[<A>\] ; $$<A>$$ ; \begin{equation}<A>\end{equation}")
ALIGNED = patterns(r"""
    \begin{align}<A>\end{align} ; \begin{align*}<A>\end{align*}
    \[\begin{aligned}<A>\end{aligned}\]
    \begin{equation}\begin{split}<A>\end{split}\end{equation} ; \begin{eqnarray}<A>\end{eqnarray}
""")
UNALIGNED = patterns(r"\begin{multline}<A>\end{multline} ; \begin{gather*}<A>\end{gather*}")

PREAMBLE = r"""\documentclass{article}\usepackage{amsmath,ifthen}
\makeatletter\def\tagform@#1{}\def\@eqnnum{}\makeatother
\newif\ifpkg\pkgtrue \def\pkgtwo{2} \def\pkgnothing{} \long\def\pkgrun#1{#1} \long\def\pkgdrop#1{}
\def\pkgset#1#2{\def#1{#2}} \def\pkgname#1{\expandafter\def\csname#1\endcsname} \let\pkglet\let
\long\def\pkgwith#1#2#3{{\def#1{#2}#3}} \newenvironment{pkgwithin}[1]{\def\X{#1}}{}
\showboxdepth=99 \showboxbreadth=9999 \hsize=900pt \hfuzz=900pt \hbadness=10000
\begin{document}
"""
TOKEN = re.compile(r"\\(?:begin|end|text)\{[^{}]*\}|\\sqrt\[3\]|\\(?:left|right).|\\[A-Za-z]+|\S")
TAKES_AN_ARGUMENT = ("^", "_", r"\frac", r"\sqrt", r"\sqrt[3]")


def filled(pattern, **texts):
    return re.sub(
        "<([A-Z])>", lambda hole: texts.get(hole[1], hole[0]) + " " * (hole[1] != "D"), pattern
    )


def step_in_depth(token):
    opens = token == "{" or token.startswith((r"\left", r"\begin"))
    return opens - (token == "}" or token.startswith((r"\right", r"\end")))


def pauses(tokens):
    """Return the places between tokens where TeX awaits no argument."""
    return [
        k
        for k in range(len(tokens) + 1)
        if not (k and tokens[k - 1] in TAKES_AN_ARGUMENT) and tokens[k - 1 : k + 1] != ["}", "{"]
    ]


def is_whole(tokens):
    depths = [sum(map(step_in_depth, tokens[:k])) for k in range(len(tokens) + 1)]
    return min(depths) == depths[-1] == 0 and "&" not in tokens


def decorated(rng, tokens):
    """Make one change to the tokens. What is put in counts as a single token from then on."""
    start, end = sorted(rng.sample(pauses(tokens), 2))
    kind = rng.random()
    if kind < 0.3:
        return [*tokens[:start], rng.choice(NOISE), *tokens[start:]]
    if kind < 0.5:  # drop the braces round one token, which may be a macro
        places = [k for k in range(len(tokens)) if tokens[k : k + 3 : 2] == ["{", "}"]]
        k = rng.choice(places or [None])
        return tokens if k is None else [*tokens[:k], tokens[k + 1], *tokens[k + 3 :]]
    if kind < 0.7 and r"\X" in tokens:
        start = tokens.index(r"\X")
        end = start + 1
    if not is_whole(tokens[start:end]):
        return tokens
    wrapped = filled(rng.choice(WRAPPERS), A=" ".join(tokens[start:end]))
    return [*tokens[:start], wrapped, *tokens[end:]]


def display(rng, tokens):
    """Set tokens as a display, in one row or broken at some of their operators."""
    if rng.random() < 0.5:
        return filled(rng.choice(ONE_ROW), A=" ".join(tokens))
    environment = rng.choice(ALIGNED + UNALIGNED)
    starts = (
        ["&", r"&\quad", "&{}", r"& \qquad"] if environment in ALIGNED else ["", r"\quad", "{}"]
    )
    pieces = ["&" if environment in ALIGNED else ""]
    for k, token in enumerate(tokens):
        is_operator = token in ("+", "-", "=", r"\cdot", "*") and k in pauses(tokens)
        around = [token]
        if is_operator and k and is_whole(tokens[:k]) and rng.random() < 0.4:
            around.insert(rng.random() < 0.25, f"{rng.choice(BREAKS)} {rng.choice(starts)}")
        pieces += around
    return filled(environment, A=" ".join(pieces))


def statement(rng, depth=2):
    pattern = rng.choice(BLOCKS if depth and rng.random() < 0.6 else STATEMENTS)
    return re.sub("<S>", lambda _: f" {statement(rng, depth - 1)} ", pattern)


def source(rng, formula, values):
    """Return one spelling of a formula, with one of the values in its hole."""
    first, second = rng.sample(values, 2)
    has_macro = rng.random() < 0.6
    tokens = TOKEN.findall(formula.replace("@", r" \X " if has_macro else f" {first} "))
    for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
        tokens = decorated(rng, tokens) if len(pauses(tokens)) > 1 else tokens
    text = display(rng, tokens)
    if has_macro:
        pattern = re.sub("<S>", lambda _: statement(rng), rng.choice(MACROS))
        text = filled(pattern.replace("<A>", first).replace("<B>", second), D=text)
    return text.replace("¶", "\n")


def family(rng, size):
    """Return the plain spellings of a formula, and others."""
    formula, values = rng.choice(list(FORMULAS.items()))
    plain = [rf"\[{formula.replace('@', f' {value} ')}\]" for value in values]
    return plain + [source(rng, formula, values) for _ in range(size)]


def signs_in(listing):
    r"""Return what \showbox lists: each sign in its font, and what is shifted or stacked."""
    signs, open_boxes = [], []
    for dots, item in re.findall(r"^(\.+)\\(.*)", listing, re.MULTILINE):
        while open_boxes and open_boxes[-1] >= len(dots):
            open_boxes.pop()
            signs.append(")")
        if re.match(r"O(?:T1|M[LSX])/", item):
            signs.append(item)
        elif (shift := re.match(r"hbox.*shifted -?|vbox", item)) and len(dots) > 1:
            open_boxes.append(len(dots))
            signs.append(shift[0][0] + shift[0][-1] + "(")
    return tuple(signs + [")"] * len(open_boxes))


def pages(sources, folder):
    """Return what pdflatex sets for each source, or None where it reports an error."""
    parts = [
        "\\global\\let\\X\\undefined \\typeout{=source}\n"
        f"\\setbox0\\vbox{{{text}\n\n}}\\showbox0\n"
        "\\ifnum\\currentgrouplevel>0 \\typeout{! open}\\fi\n"
        for text in sources
    ]
    (folder / "all.tex").write_text(PREAMBLE + "".join(parts) + "\\end{document}\n")
    command = ["pdflatex", "-interaction=batchmode", "-draftmode", "all"]
    subprocess.run(command, cwd=folder, capture_output=True, timeout=300, check=False)
    listings = (folder / "all.log").read_text(encoding="latin-1").split("\n=source\n")[1:]
    found = [None] * len(sources)
    for k, listing in enumerate(listings):
        if re.findall(r"^! (\w+)", listing, re.MULTILINE) == ["OK"]:
            found[k] = signs_in(listing[listing.index("> \\box0") :])
    return found


def statuses(text, folder):
    (folder / "one.tex").write_text(text)
    verdicts = [v for v in check_file(folder / "one.tex", timeout=5) if not v.defines]
    return [verdict.status for verdict in verdicts]


def disagree(first, second):
    """Return whether two lists of statuses cannot be those of the same formulas."""
    decided = {"proved", "refuted"}
    if len(first) == len(second):
        return any({a, b} == decided for a, b in zip(first, second))
    is_whole = [bool(found) and set(found) <= decided for found in (first, second)]
    lacks_one = [
        decided & set(other) - set(found) for found, other in ((first, second), (second, first))
    ]
    return all(is_whole) or any(whole and lack for whole, lack in zip(is_whole, lacks_one))


def batch(seed, families, folder, counts, size=20):
    """Set some families in one run of pdflatex. Return the pairs that are decided differently."""
    rng = random.Random(seed)
    sources = [text for _ in range(families) for text in family(rng, size)]
    alike = defaultdict(dict)
    for text, page in zip(sources, pages(sources, folder)):
        counts["sources"] += 1
        counts["sources that pdflatex refused"] += page is None
        if page:
            alike[page][text] = None
    faults = []
    for texts in alike.values():
        found = {text: statuses(text, folder) for text in texts} if len(texts) > 1 else {}
        for first, second in combinations(found, 2):
            counts["pairs that print alike"] += 1
            is_decided = all({"proved", "refuted"} & set(found[text]) for text in (first, second))
            counts["of them decided on both sides"] += is_decided
            if disagree(found[first], found[second]) and second not in [f[2] for f in faults]:
                faults.append((first, found[first], second, found[second]))
    return faults


def main():
    counts = Counter()

    def faults(seed):
        with tempfile.TemporaryDirectory() as folder:
            for fault in batch(seed, 12, Path(folder), counts):
                yield "{1}: {0}\n      {3}: {2}".format(*fault)

    run(__doc__, faults, counts)


if __name__ == "__main__":
    main()
