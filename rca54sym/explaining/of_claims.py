"""The derivation of a claim of the paper: the steps that `verify` takes for it."""

import re

from rca54sym.checking.reading import is_ours, read
from rca54sym.checking.vocabulary import Vocabulary, vocabulary_of
from rca54sym.explaining import of_formulas
from rca54sym.explaining.derivation import Derivation
from rca54sym.explaining.writing import Passage, written
from rca54sym.language.meaning import real_arguments
from rca54sym.language.own_names import defined_name
from rca54sym.paper import report
from rca54sym.record import Step

_ID = re.compile(r"[a-z]{3,}(-[a-z0-9]+)+")
_NUMBER = re.compile(r"([AB]\.)?\d+|\(([AB]\.)?\d+\)")
_STATUSES = "failed", "erratum", "checked", "proved"


def is_claim(text: str, vocabulary: Vocabulary) -> bool:
    """Whether this is an equation's number, such as 11, (11) or A.2, or an id, even a misspelt one.

    A difference such as rho-entropy looks like an id, but starts with a name.
    """
    text = text.strip()
    first = text.partition("-")[0]
    is_name = is_ours(first) or first in vocabulary.symbols
    return bool(
        report.claim_ids(text) or _NUMBER.fullmatch(text) or (_ID.fullmatch(text) and not is_name)
    )


@real_arguments()
def derivation(key: str) -> Derivation:
    """Return the steps of each claim with this id or equation number, one claim after the other."""
    arguments, vocabulary = report.arguments(key), vocabulary_of(None)
    sections: list[Passage] = []
    theirs: list[str] = []
    for claim, steps in arguments:
        sections.append([Step(f"The claim: {claim.statement}")])
        for step in steps:
            if isinstance(step, Step):
                sections.append([step])
                continue
            formula = read(step.formula)
            theirs += map(defined_name, formula.definitions)
            sections += of_formulas.sections(formula, vocabulary, alone=False)[1]
    claims = [argument.claim for argument in arguments]
    numbers = dict.fromkeys(number for claim in claims for number in claim.equations)
    title = ", ".join(claim.id for claim in claims)
    title += f": Eq. ({'), ('.join(numbers)}) of the paper" if numbers else ""
    status = min((claim.status for claim in claims), key=_STATUSES.index)
    return Derivation(title, written(sections, theirs, vocabulary), status)
