"""Split a formula, as people type or paste it, into tokens that remember their place."""

import re
import unicodedata
from dataclasses import dataclass

from radial_updates._errors import InputError

MAX_LENGTH = 1000

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+\u2212]?[0-9]+)?)
      | (?P<name>[A-Za-z][A-Za-z0-9_]*)
      | (?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<symbol>\*\*|\S)""",
    re.VERBOSE,
)
_LEFT_SIDE = re.compile(r"\s*V\s*(?:\(\s*[rz]\s*\))?\s*=")
_SPELLINGS = {
    "**": "^",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{HYPHEN}": "-",
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MIDDLE DOT}": "*",
    "\N{DOT OPERATOR}": "*",
    "\N{DIVISION SIGN}": "/",
    "\N{GREEK SMALL LETTER PI}": "pi",
    "\N{SQUARE ROOT}": "sqrt",
    "arctan": "atan",
    "arcsinh": "asinh",
    "arccosh": "acosh",
    "arctanh": "atanh",
    "arccos": "acos",
    "arcsin": "asin",
}


@dataclass(frozen=True)
class Token:
    """``kind`` is number, name, symbol or end; ``place`` counts characters from 0."""

    kind: str
    text: str
    place: int


class FormulaError(InputError):
    """A mistake in a formula. The last two lines of the message point at it."""


def tokenise(formula: str, names: re.Pattern[str] | None = None, start: int = 0) -> list[Token]:
    """Return the tokens from ``start`` on, in plain spelling and with an end mark.

    What ``names`` matches is one name, as it is written. Without it the formula is a potential,
    and a leading ``V =`` is left out.
    """
    if not isinstance(formula, str):
        raise InputError(f"the potential must be a formula such as 'r^2/2', not {formula!r}")
    if len(formula) > MAX_LENGTH:
        raise InputError(f"the formula has {len(formula)} characters; the limit is {MAX_LENGTH}")
    if names is None and (left_side := _LEFT_SIDE.match(formula)):
        start = left_side.end()
    tokens = []
    while match := _TOKEN.search(formula, start):
        kind, place = str(match.lastgroup), match.start()
        if names and (name := names.match(formula, place)):
            tokens.append(Token("name", name[0], place))
            start = name.end()
            continue
        start = match.end()
        text = _SPELLINGS.get(match[0], match[0])
        if kind == "superscript":
            tokens.append(Token("symbol", "^", place))
            kind, text = "number", unicodedata.normalize("NFKC", text)
        elif text in ("pi", "sqrt"):
            kind = "name"
        tokens.append(Token(kind, text.replace("\N{MINUS SIGN}", "-"), place))
    return [*tokens, Token("end", "", len(formula.rstrip()))]


def point_at(formula: str, token: Token, problem: str) -> FormulaError:
    """Return an error that shows the formula with a caret under the token."""
    shown = "".join(character if character.isprintable() else " " for character in formula)
    return FormulaError(
        f"{problem} (character {token.place + 1} of the formula)\n"
        f"    {shown}\n    {' ' * token.place}^"
    )
