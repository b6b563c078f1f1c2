"""The generator draws all of the language. Whatever the language gains must be added to it."""

from contextlib import suppress
from importlib.resources import files
from itertools import islice

import pytest
from hunts.generator import Generator
from lark import Lark

from rca54sym import FormulaError
from rca54sym.checking.reading import read
from rca54sym.language import notation, parser
from rca54sym.language.meaning import EXPANSIONS
from rca54sym.language.own_names import closed
from rca54sym.model.quantities import QUANTITIES, find

GRAMMAR = files("rca54sym.language").joinpath("grammar.lark").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def drawn():
    """Return the rules, tokens, names and quantities of many formulas, and the share unread."""
    seen, unread, count = set(), 0, 2500
    tokenize, formula_of = parser.tokenize, parser._formula

    def noting_tokens(*arguments):
        tokens = tokenize(*arguments)
        seen.update(token.type for token in tokens)
        return tokens

    def noting_rules(trees, *arguments):
        seen.update(node.kind for tree in trees for node in tree.walk())
        return formula_of(trees, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parser, "tokenize", noting_tokens)
        patch.setattr(parser, "_formula", noting_rules)
        for draw in islice(iter(Generator(0).draw, None), count):
            unread += 1
            with suppress(FormulaError):
                formula = closed(read(draw.text))
                unread -= 1
                for tree in (formula.body, *formula.conditions):
                    for node in tree.walk():
                        seen.update(map(str, node.marks))
                        arguments = node.parts[0].parts if node.kind == "call" else ()
                        seen.add(node.marks and find(node.marks[0], len(arguments)) or None)
    return seen, unread / count


def pieces_of(grammar):
    """Return the terminals of a grammar, and the rules that leave a node."""
    pieces = set()
    for rule in Lark(grammar, start="formula", parser="lalr").rules:
        pieces.update(symbol.name for symbol in rule.expansion if symbol.is_term)
        if rule.alias or len(rule.expansion) > 1 or not rule.options.expand1:
            pieces.add(str(rule.alias or rule.origin.name))
    return {piece for piece in pieces if not piece.startswith("__")} - {"formula"}


def test_it_draws_the_whole_grammar(drawn):
    assert pieces_of(GRAMMAR) - drawn[0] == set()
    larger = GRAMMAR.replace("?atom:", "?atom: SIGN SIGN -> novelty |")
    assert pieces_of(larger) - drawn[0] == {"novelty"}


def test_it_draws_every_function_name_and_relation(drawn):
    dialect = read("1").dialect
    fixed = [*notation.MATRICES, *notation.LETTERS, *notation.WORDS]
    functions = [*dialect.functions, *notation.MATRIX_FUNCTIONS, *notation.BIT_FUNCTIONS]
    relations = ["==", "!=", "<", "<=", ">", ">=", "∝", "≃", "∼", "±", "∓"]
    # These two stand alone in `eval`. `checking/test_expansions.py` draws them.
    assert {*dialect.names, *fixed, *functions, *relations} - drawn[0] == set(EXPANSIONS)


def test_it_draws_every_entry_of_the_table(drawn):
    assert [quantity.name for quantity in QUANTITIES if quantity not in drawn[0]] == []


def test_nearly_all_that_it_draws_can_be_read(drawn):
    assert drawn[1] < 0.03


def test_a_seed_fixes_the_formulas():
    first, again, other = ([g.draw() for _ in range(20)] for g in map(Generator, (1, 1, 2)))
    assert first == again != other
