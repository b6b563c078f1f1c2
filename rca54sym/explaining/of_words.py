"""The probability of a word, in time or in space, written as the product that defines it."""

from rca54sym.language.syntax import Node
from rca54sym.model.state import State
from rca54sym.record import Draft

_LONGEST = 12


def definition(node: Node, state: State) -> Draft | None:
    """Return the step that defines q_{0110}, p_{0110} or f(0, 0, 0, 1), if `node` is one."""
    name, word = _word(node)
    if state.is_quench or not 0 < len(word) <= _LONGEST or word.strip("01"):
        return None
    if name == "q":
        text = "The probability has one matrix for each bit, primed at the odd times."
        return Draft(text, f"{node} = (L|{_product('A', word)}|R)")
    if name == ("f'" if len(word) % 2 else "f") and len(word) > 1:
        text = "This is the chance of the last bit, given the others."
        return Draft(text, f"{node}*q_{{{word[:-1]}}} = q_{{{word}}}")
    if name == "p" and state.paper and 1 not in (state.paper.p_l, state.paper.p_r):
        cells, rest = (len(word) + 1) // 2, " (W'_0 + W'_1)" * (len(word) % 2)
        text = "On a long ring, the other sites leave only the leading eigenvectors of `T`."
        return Draft(text, f"{node} = <l|{_product('W', word)}{rest}|r>/(lambda^{cells} <l|r>)")
    return None


def _word(node: Node) -> tuple[str, str]:
    """Return the letter q, p or f of a node, and its bits as they are written."""
    if node.kind == "name":
        name, _, word = node.name.partition("_")
        return name, word
    if node.kind in ("word", "call"):
        bits = node.parts if node.kind == "word" else node.parts[0].parts
        return str(node.marks[0]), "".join(
            str(bit) if bit.kind == "number" else "?" for bit in bits
        )
    return "", ""


def _product(letter: str, word: str) -> str:
    names = f"{letter}_", f"{letter}'_"
    return " ".join(names[place % 2] + bit for place, bit in enumerate(word))
