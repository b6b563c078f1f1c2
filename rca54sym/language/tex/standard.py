"""What LaTeX and its usual packages define, as far as it bears on the formulas that are printed."""

GREEK = """
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi
    rho varrho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma
    Upsilon Phi Psi Omega
"""


def commands(names: str) -> frozenset[str]:
    """Return the commands whose names stand in a text."""
    return frozenset("\\" + name for name in names.split())


KERNEL = commands(
    GREEK
    + """
    frac sqrt sum prod lim exp log ln cos sin arccos arg max min det cdot times div pm mp le leq ge
    geq ne neq equiv propto pmod bmod infty ell prime left right langle rangle lfloor rfloor vert
    mathrm mathbf mathcal mathit vec quad qquad label equation eqnarray displaymath input include
    url href
    """
)
r"""Commands that are always defined, so that \providecommand leaves them alone."""

DISPLAYS = {
    **dict.fromkeys(("equation", "displaymath", "eqnarray", "subeqnarray"), ""),
    **dict.fromkeys(("align", "flalign", "gather", "multline"), ""),
    **dict.fromkeys(("alignat", "xalignat", "xxalignat"), "m"),
    **dict.fromkeys(("dmath", "dseries", "darray"), "o"),
    **dict.fromkeys(("IEEEeqnarray", "empheq"), "om"),
}
"""The displays, each with its arguments: m must be given, and o is an option in brackets."""

VERBATIM = """
    verbatim verbatim* Verbatim Verbatim* BVerbatim LVerbatim SaveVerbatim VerbatimOut spverbatim
    verbatimtab boxedverbatim lstlisting minted alltt comment filecontents filecontents* tcblisting
    luacode luacode* pycode sageblock sagesilent CCSXML
"""

PICTURES = ("tikzpicture", "tikzcd", "picture", "pspicture", "pgfpicture", "quantikz", "fmfgraph")

PRELUDE = r"""
\def\empty{} \def\@empty{} \def\space{ } \def\@gobble#1{} \def\@firstofone#1{#1}
\def\@firstoftwo#1#2{#1} \def\@secondoftwo#1#2{#2}
\def\@ifstar#1{\@ifnextchar*{\@firstoftwo{#1}}}
\def\@ifundefined#1#2#3{\ifcsname#1\endcsname#3\else#2\fi}
\def\csdef#1{\expandafter\def\csname#1\endcsname} \let\@namedef\csdef
\def\csgdef#1{\expandafter\gdef\csname#1\endcsname}
\def\csuse#1{\csname#1\endcsname} \let\@nameuse\csuse \def\undef#1{\let#1\undefined}
\def\NewCommandCopy#1#2{\let#1#2} \let\RenewCommandCopy\NewCommandCopy
\let\DeclareCommandCopy\NewCommandCopy \let\LetLtxMacro\NewCommandCopy
\let\bgroup={ \let\egroup=} \let\sp=^ \let\sb=_ \let\cr=\\ \let\protect\empty \let\xspace\empty
\def\rmi{\mathrm{i}} \def\rme{\mathrm{e}} \def\rmd{\mathrm{d}}
\let\repeat\fi \def\csedef#1{\expandafter\edef\csname#1\endcsname}
\def\cslet#1{\expandafter\let\csname#1\endcsname}
\def\letcs#1#2{\expandafter\let\expandafter#1\csname#2\endcsname}
\def\csletcs#1{\expandafter\letcs\csname#1\endcsname}

% Switches
\def\newboolean#1{\expandafter\newif\csname if#1\endcsname} \let\newbool\newboolean
\def\setboolean#1#2{\csname#1#2\endcsname} \let\setbool\setboolean
\def\booltrue#1{\setbool{#1}{true}} \def\boolfalse#1{\setbool{#1}{false}}
\def\ifbool#1#2#3{\csname if#1\endcsname#2\else#3\fi}
\def\newtoggle#1{\newbool{@toggle#1}} \def\settoggle#1{\setbool{@toggle#1}}
\def\toggletrue#1{\booltrue{@toggle#1}} \def\togglefalse#1{\boolfalse{@toggle#1}}
\def\iftoggle#1{\ifbool{@toggle#1}} \def\nottoggle#1#2#3{\iftoggle{#1}{#3}{#2}}
\def\IfBooleanTF#1#2#3{\ifnum#1=1 #2\else#3\fi}
\def\@novalue{-NoValue-} \def\IfNoValueTF#1#2#3{\def\@given{#1}\ifx\@given\@novalue#2\else#3\fi}
\def\IfValueTF#1#2#3{\IfNoValueTF{#1}{#3}{#2}} \def\IfValueT#1#2{\IfNoValueTF{#1}{}{#2}}

% Text that is not read as TeX
\def\@verbatimname#1{\csdef{#1}{\verbatim}} \def\includecomment#1{\csdef{#1}{}}
\let\excludecomment\@verbatimname
\def\DefineVerbatimEnvironment#1#2#3{\@verbatimname{#1}}
\DeclareDocumentCommand\lstnewenvironment{moomm}{\@verbatimname{#1}}
\DeclareDocumentCommand\lstinline{o}{\url} \DeclareDocumentCommand\mintinline{om}{\url}
\DeclareDocumentCommand\Verb{so}{\verb} \let\href\url \let\nolinkurl\url \let\detokenize\@gobble
\DeclareDocumentCommand\MakeShortVerb{so}{\@shortverb} \let\DefineShortVerb\MakeShortVerb
\let\lstMakeShortInline\MakeShortVerb

% What is put aside, or struck out
\def\sbox#1{\setbox} \DeclareDocumentCommand\savebox{moo}{\setbox}
\DeclareDocumentEnvironment{lrbox}{m}{\setbox\bgroup}{\egroup}
\let\toks\setbox \let\write\setbox \let\typeout\setbox \let\message\setbox \let\sout\setbox
\DeclareDocumentCommand\deleted{o}{\setbox} \DeclareDocumentCommand\added{om}{#2}
\DeclareDocumentCommand\replaced{om}{#2\setbox}

% What prints nothing of a formula
\let\nonumber\empty \let\notag\empty \let\fl\empty \let\allowbreak\empty \def\hfill{\quad}
\let\displaystyle\empty \let\qedhere\empty \let\mathstrut\empty \let\strut\empty \let\nobreak\empty
\let\phantom\@gobble \let\hphantom\@gobble \let\vphantom\@gobble \let\noalign\@gobble
\DeclareDocumentCommand\label{om}{} \DeclareDocumentCommand\tag{sm}{}
\DeclareDocumentCommand\vspace{sm}{}
\DeclareDocumentCommand\displaybreak{o}{} \DeclareDocumentCommand\MoveEqLeft{o}{}
\DeclareDocumentCommand\color{om}{} \DeclareDocumentCommand\textcolor{omm}{#3}
\DeclareDocumentCommand\IEEEyesnumber{s}{} \let\IEEEnonumber\IEEEyesnumber
\let\IEEEyessubnumber\IEEEyesnumber \let\IEEEnosubnumber\IEEEyesnumber
\def\IEEEeqnarraymulticol#1#2#3{#3} \let\IEEEeqnarraynumspace\empty
\let\eqalign\@firstofone \let\displaylines\@firstofone \let\lefteqn\@firstofone
\let\boxed\@firstofone \let\Aboxed\@firstofone \let\shoveleft\@firstofone
\let\shoveright\@firstofone \let\hiderel\@firstofone \let\mathinner\@firstofone
\DeclareDocumentCommand\smashoperator{om}{#2}
\def\intertext#1{\\} \let\shortintertext\intertext
\DeclareDocumentCommand\condition{som}{\quad\text{for }#3}
\DeclareDocumentEnvironment{split}{}{}{} \DeclareDocumentEnvironment{aligned}{}{\@position}{}
\DeclareDocumentEnvironment{gathered}{}{\@position}{} \DeclareDocumentEnvironment{alignedat}{om}{}{}
\DeclareDocumentEnvironment{IEEEeqnarraybox}{oom}{}{}
\DeclareDocumentEnvironment{numcases}{m}{\[#1\begin{cases}}{\end{cases}\]}
\let\subnumcases\numcases \let\endsubnumcases\endnumcases
\def\ensuremath#1{\ifmmode#1\else\(#1\)\fi} \def\math{\(} \def\endmath{\)}
"""
"""Read before each manuscript. The author may define any of these anew."""
