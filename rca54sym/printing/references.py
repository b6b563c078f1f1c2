"""Where each name of a document is defined, so that later equations can refer to that place."""

import re
from collections.abc import Mapping


def notes_on(rows: str, homes: Mapping[str, str]) -> list[str]:
    r"""Say where the names are that stand in these rows. `homes` has the label for each name.

    >>> notes_on(r"D + \sigma", {"D": "a", r"\sigma": "a", "N": "b"})
    ['$D$ and $\\sigma$ are as in~\\eqref{a}']
    """
    formula = re.sub(r"\\(?:label|text|mathrm|operatorname|begin|end)\{.*?\}", " ", rows)
    names_in: dict[str, list[str]] = {}
    for name, label in homes.items():
        if re.search(rf"(?<![\\A-Za-z_]){re.escape(name)}(?![A-Za-z_])", formula):
            names_in.setdefault(label, []).append(f"${name}$")
    notes = []
    for label, (*first, last) in names_in.items():
        listed = f"{', '.join(first)} and {last} are" if first else f"{last} is"
        notes.append(rf"{listed} as in~\eqref{{{label}}}")
    return notes
