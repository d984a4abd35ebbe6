"""Typeset a formula for a figure. Only the parsed tree is used, never the user's raw text."""

import math

from radial_updates._radius.formula import parse
from radial_updates._radius.parser import Call, Tree

_BINDING = {"+": 1, "-": 1, "negative": 1, "*": 2, "/": 2, "^": 3}
_CONSTANTS = {math.e: "e", math.pi: r"\pi "}
_LONGEST = 60


def typeset(formula: str) -> str:
    """Return matplotlib's mathtext for V = formula, or just V for a very long one."""
    return f"$V = {_set(parse(formula).tree)}$" if len(formula) <= _LONGEST else "$V$"


def _set(tree: Tree, context: int = 0) -> str:
    if isinstance(tree, str):
        return tree
    if not isinstance(tree, Call):
        mantissa, _, exponent = f"{tree:.12g}".partition("e")
        if not exponent:
            return _CONSTANTS.get(tree, mantissa)
        tree = Call("^", (10.0, str(int(exponent))))
        tree = tree if mantissa == "1" else Call("*", (mantissa, tree))
    text = _set_call(tree)
    return f"({text})" if _BINDING.get(tree.name, 4) < context else text


def _set_call(call: Call) -> str:
    a, b = call.operands[0], call.operands[-1]
    match call.name:
        case "+" | "-":
            return f"{_set(a)} {call.name} {_set(b, 2)}"
        case "*":
            right = _set(b, 2)
            return _set(a, 2) + (r" \cdot " if right[0].isdigit() else r"\,") + right
        case "/":
            return f"{_set(a, 2)}/{_set(b, 3)}"
        case "^":
            return f"{_set(a, 4)}^{{{_set(b)}}}"
        case "negative":
            return f"-{_set(a, 2)}"
        case "abs":
            return f"|{_set(a)}|"
        case "sqrt":
            return rf"\sqrt{{{_set(a)}}}"
        case "log1p":
            return rf"\ln(1 + {_set(a, 2)})"
    return rf"\mathrm{{{call.name}}}({_set(a)})"
