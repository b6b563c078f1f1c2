"""What LaTeX and its usual packages define, as far as it bears on the formulas that are printed."""

import re

GREEK = """
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi
    rho varrho sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma
    Upsilon Phi Psi Omega
"""


def commands(names: str) -> frozenset[str]:
    """Return the commands whose names stand in a text."""
    return frozenset("\\" + name for name in names.split())


SYMBOLS = commands(
    GREEK
    + """
    varpi varsigma sum prod coprod int oint lim limsup liminf sup inf exp log ln lg cos sin tan cot
    sec csc cosh sinh tanh coth arccos arcsin arctan arg max min det dim deg gcd ker hom Pr Re Im
    cdot times pm mp ast star circ bullet otimes oplus odot wedge vee land lor cap cup setminus neg
    bigotimes bigoplus bigcup bigcap le leq ge geq ne neq equiv propto approx sim simeq cong asymp
    ll gg prec succ preceq succeq doteq in notin ni subset subseteq supset supseteq perp parallel
    mid to gets mapsto longmapsto rightarrow leftarrow leftrightarrow longrightarrow longleftarrow
    longleftrightarrow Rightarrow Leftarrow Leftrightarrow Longrightarrow Longleftarrow iff
    Longleftrightarrow uparrow downarrow nearrow searrow nwarrow swarrow forall exists bmod infty
    ell hbar imath jmath prime partial nabla dagger ddagger top bot emptyset triangle diamond sharp
    langle rangle lfloor rfloor lceil rceil lbrace rbrace vert Vert backslash colon
    dots ldots cdots vdots ddots left right middle big Big bigg Bigg bigl bigr bigm Bigl Bigr Bigm
    biggl biggr Biggl Biggr limits nolimits rm bf it sf tt cal quad qquad enspace enskip thinspace
    """
)
"""LaTeX's commands that print a sign or a space in a formula, and do nothing else."""

WORDS = commands("text textrm textnormal textit textup textsf textbf mbox hbox")
"""The commands that set words within a formula."""

_OF_LATEX = commands(
    """sqrt pmod mathrm mathbf mathcal mathit mathsf mathtt underbrace
    overbrace overline underline vec hat bar tilde dot ddot check breve widehat widetilde"""
)
_OF_PACKAGES = commands(
    """mathbb mathbbm mathds mathfrak mathscr operatorname substack boldsymbol bm pmb xrightarrow
    xleftarrow xleftrightarrow bra ket braket abs norm expval ev order ref eqref"""
)
ARGUMENTS = {
    **dict.fromkeys(WORDS | _OF_LATEX | _OF_PACKAGES, 1),
    **dict.fromkeys(commands("frac dfrac tfrac cfrac binom dbinom tbinom"), 2),
    **dict.fromkeys(commands("overset underset stackrel dv pdv comm ketbra"), 2),
}
"""The commands that print their arguments in some way, and how many they take."""

IN_MATHEMATICS = SYMBOLS.union(
    ARGUMENTS,
    commands(
        """leqslant geqslant lt gt lesssim gtrsim coloneq coloneqq eqqcolon triangleq implies lvert
        rvert lVert rVert dotsb dotsc iint mod intercal varnothing square blacksquare Box tr Tr dd
        openone hline picture"""
    ),
)
"""All the commands that a display may hold, once its macros are replaced."""

IN_TEXT = WORDS | commands(
    """
    part chapter section subsection subsubsection paragraph appendix title author date thanks
    maketitle affiliation address email keywords abstract acknowledgments tableofcontents caption
    footnote item bibitem cite citep citet onlinecite ref eqref pageref cref Cref autoref
    emph texttt textsc textsl underline rm bf it em sf tt sc bfseries itshape normalfont boldmath
    tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge texorpdfstring
    noindent indent centering centerline raggedright raggedbottom sloppy newline linebreak newpage
    clearpage pagebreak smallskip medskip bigskip quad qquad dots ldots allowdisplaybreaks
    makebox fbox parbox resizebox scalebox includegraphics setlength addtolength setcounter
    addtocounter numberwithin definecolor linenomath endlinenomath onecolumngrid twocolumngrid
    citealp citeauthor textcite parencite footnotetext subfloat textsuperscript textsubscript
    multicolumn multirow cline toprule midrule bottomrule colrule botrule LaTeX S P
    """
)
"""Commands of the running text that change no meaning, and whose arguments are plain groups."""

ENVIRONMENTS = """
    abstract center flushleft flushright quote quotation itemize enumerate description figure table
    minipage sloppypar samepage small footnotesize widetext strip multicols subequations dgroup
    fleqn linenomath appendix appendices acknowledgments frame block mdframed framed tcolorbox
    proof theorem lemma proposition corollary definition remark example conjecture
""".split()  # noqa: SIM905
"""The environments that print what they hold, as it is."""

PACKAGES = """
    amssymb amsfonts amsthm hyperref cleveref url cite natbib biblatex graphicx graphics color
    xcolor tikz pgfplots geometry babel inputenc fontenc microtype booktabs multirow dcolumn caption
    subcaption subfig float enumitem ifthen etoolbox xspace comment lineno ulem soul todonotes
""".split()  # noqa: SIM905
"""Packages that replace no macro which an author has made for formulas."""

TABLES = re.compile(r"d?cases|(?:[bBpvV]|small)?matrix|(?:sub)?array")
"""The environments that a display may hold, beside those that only align it."""

KERNEL = SYMBOLS.union(
    _OF_LATEX, commands("frac label equation eqnarray displaymath input include url href")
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
\def\csdef#1{\expandafter\def\csname#1\endcsname} \let\@namedef\csdef
\def\csgdef#1{\expandafter\gdef\csname#1\endcsname}
\def\csuse#1{\csname#1\endcsname} \let\@nameuse\csuse \def\undef#1{\let#1\undefined}
\def\NewCommandCopy#1#2{\let#1#2} \let\RenewCommandCopy\NewCommandCopy
\let\DeclareCommandCopy\NewCommandCopy \let\LetLtxMacro\NewCommandCopy
\let\bgroup={ \let\egroup=} \let\sp=^ \let\sb=_ \let\protect\empty \let\xspace\empty
\def\cr{\\\relax} \def\loop#1\repeat{\iterate{#1\fi}}
\def\rmi{\mathrm{i}} \def\rme{\mathrm{e}} \def\rmd{\mathrm{d}}
\DeclareDocumentCommand\newtheorem{smomo}{\csdef{#2}{}}
\def\csedef#1{\expandafter\edef\csname#1\endcsname}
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
\def\IfValueTF#1#2#3{\IfNoValueTF{#1}{#3}{#2}} \def\IfValueT#1#2{\IfNoValueTF{#1}{}{#2}}

% Text that is not read as TeX
\def\@verbatimname#1{\csdef{#1}{\verbatim}} \def\includecomment#1{\csdef{#1}{}}
\let\excludecomment\@verbatimname
\def\DefineVerbatimEnvironment#1#2#3{\@verbatimname{#1}}
\DeclareDocumentCommand\lstnewenvironment{moomm}{\@verbatimname{#1}}
\DeclareDocumentCommand\lstinline{o}{\url} \DeclareDocumentCommand\mintinline{om}{\url}
\DeclareDocumentCommand\Verb{so}{\verb} \let\href\url \let\nolinkurl\url \let\detokenize\@gobble
\DeclareDocumentCommand\MakeShortVerb{so}{\@shortverb} \let\DefineShortVerb\MakeShortVerb
\let\lstMakeShortInline\MakeShortVerb \let\pdfstringdefDisableCommands\@gobble

% What is put aside, or struck out
\def\sbox#1{\setbox} \DeclareDocumentCommand\savebox{moo}{\setbox}
\DeclareDocumentEnvironment{lrbox}{m}{\setbox\bgroup}{\egroup}
\let\toks\setbox \let\write\setbox \let\typeout\setbox \let\message\setbox \let\sout\setbox
\DeclareDocumentCommand\deleted{o}{\setbox} \DeclareDocumentCommand\added{om}{#2}
\DeclareDocumentCommand\replaced{om}{#2\setbox}

% What prints nothing of a formula
\let\nonumber\empty \let\notag\empty \let\fl\empty \let\allowbreak\empty \def\hfill{\quad}
\let\textstyle\empty \let\scriptstyle\empty \let\scriptscriptstyle\empty
\let\displaystyle\empty \let\qedhere\empty \let\mathstrut\empty \let\strut\empty \let\nobreak\empty
\let\phantom\@gobble \let\hphantom\@gobble \let\vphantom\@gobble \let\noalign\@gobble
\DeclareDocumentCommand\label{om}{}
\DeclareDocumentCommand\vspace{sm}{}
\DeclareDocumentCommand\displaybreak{o}{} \DeclareDocumentCommand\MoveEqLeft{o}{}
\DeclareDocumentCommand\color{om}{} \DeclareDocumentCommand\textcolor{omm}{{#3}}
\DeclareDocumentCommand\IEEEyesnumber{s}{} \let\IEEEnonumber\IEEEyesnumber
\let\IEEEyessubnumber\IEEEyesnumber \let\IEEEnosubnumber\IEEEyesnumber
\def\IEEEeqnarraymulticol#1#2#3{#3} \let\IEEEeqnarraynumspace\empty
\def\eqalign#1{{#1}} \let\displaylines\eqalign \let\lefteqn\@firstofone
\let\mathord\eqalign \let\mathop\eqalign \let\mathbin\eqalign \let\mathrel\eqalign
\let\boxed\@firstofone \let\Aboxed\@firstofone \let\shoveleft\@firstofone
\let\shoveright\@firstofone \let\hiderel\@firstofone \let\mathinner\eqalign
\DeclareDocumentCommand\smashoperator{om}{#2}
\def\intertext#1{\cr} \let\shortintertext\intertext
\DeclareDocumentCommand\condition{som}{\quad\text{for }#3}
\DeclareDocumentEnvironment{split}{}{}{} \DeclareDocumentEnvironment{aligned}{}{\@position}{}
\DeclareDocumentEnvironment{gathered}{}{\@position}{} \DeclareDocumentEnvironment{alignedat}{om}{}{}
\DeclareDocumentEnvironment{IEEEeqnarraybox}{oom}{}{}
\DeclareDocumentEnvironment{numcases}{m}{\[#1\begin{cases}}{\end{cases}\]}
\let\subnumcases\numcases \let\endsubnumcases\endnumcases
\def\ensuremath#1{\if@mathematics#1\else\(#1\)\fi} \def\math{\(} \def\endmath{\)}
"""
"""Read before each manuscript. The author may define any of these anew."""
