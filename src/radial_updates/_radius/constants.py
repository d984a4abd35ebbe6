"""Write the values of a user's constants into a formula, which then stands on its own."""

import math
from collections.abc import Mapping
from itertools import pairwise

from radial_updates._errors import InputError
from radial_updates._radius.parser import NAMES, parse_tree
from radial_updates._radius.tokens import Token, tokenise

#: After these a number needs no brackets.
_OPENINGS = ("", "+", "-", "*", "/", "^", "(")


def with_constants(formula: str, constants: Mapping[str, float]) -> str:
    """Return ``ln(1 + r^2/3)`` for ``ln(1 + r^2/nu)`` and nu = 3."""
    tokens = tokenise(formula)
    for name, value in constants.items():
        if name in NAMES:
            raise InputError(f"{name} cannot be set, since it has a meaning in every formula")
        if not math.isfinite(value):
            raise InputError(f"the constant {name} must be a finite number, not {value}")
    parse_tree(formula, constants)
    for name in constants.keys() - {token.text for token in tokens if token.kind == "name"}:
        raise InputError(f"{name} is set, but the formula {formula} has no such name")
    for before, token in reversed(list(pairwise([Token("start", "", 0), *tokens]))):
        if token.text in constants:
            number = repr(float(constants[token.text])).removesuffix(".0")
            if number.startswith("-") or before.text not in _OPENINGS:
                number = f"({number})"
            formula = formula[: token.place] + number + formula[token.place + len(token.text) :]
    return formula
