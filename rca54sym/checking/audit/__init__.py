"""A second opinion on every verdict: the formula as it was typed, tried at numbers.

The prover turns a formula into sympy expressions, closed forms and normal forms, and a slip at
any of these steps can prove what is false. Nothing here takes those steps. It walks the syntax
tree with fractions, mpmath numbers and plain matrix products, so that the same slip would have to
be made twice, in two different ways, before a wrong verdict gets out.

In reading order: `numbers` is the mathematics; `places`, `observables` and `light_cone` give a
state's numbers; `lookup` and `evaluator` give the value of a tree; `landmarks` and `survey` say
where to try it, `trial` tries it there, and `opinion` tells the outcome.
"""

from rca54sym.checking.audit.opinion import Opinion, confirmation, second_opinion

__all__ = ["Opinion", "confirmation", "second_opinion"]
