"""Formulas whose names are the columns of a user's file, such as ``1 - m4 / (3 * m2^2)``."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from radial_updates._errors import InputError
from radial_updates._names import listed
from radial_updates._radius import log_domain
from radial_updates._radius.formula import evaluate_tree
from radial_updates._radius.log_domain import Number
from radial_updates._radius.parser import CONSTANTS, Parser, Tree
from radial_updates._radius.tokens import Token, tokenise
from radial_updates._types import Numeric

# No potential needs these, but an effective mass on a periodic lattice does, and so do angles.
_INVERSES: dict[str, Callable[[Number], Number]] = {
    "acosh": lambda a: log_domain.from_value(np.arccosh(a.value)),
    "atanh": lambda a: log_domain.from_value(np.arctanh(a.value)),
    "acos": lambda a: log_domain.from_value(np.arccos(a.value)),
    "asin": lambda a: log_domain.from_value(np.arcsin(a.value)),
}
_FUNCTIONS = log_domain.FUNCTIONS | _INVERSES
_CALLS = log_domain.OPERATORS | _FUNCTIONS

# A name may end in an index, but an equals sign within brackets or quotes is part of a column's.
_LEFT_SIDE = re.compile(r"""\s*([^="'`(\[]*(?:[(\[][^=]*[)\]])?)\s*=""")
_QUOTED = r""""[^"]+"|'[^']+'|`[^`]+`"""
_NUMBERED = r"\$[0-9]{1,9}"
# What looks like the name of a component is taken whole, so that a message can quote it.
_COMPONENT = r"[A-Za-z_][A-Za-z0-9_]*(?:(?:\.[A-Za-z0-9_]+)+|\[[^\]]*\])"
_GOES_ON = r"(?![^\W⁰¹²³⁴⁵⁶⁷⁸⁹]|[.\[])"
_NUMBER = re.compile(r"[0-9.]+(?:[eE][-+]?[0-9]+)?")
# Comparing a misspelt name with more columns than this takes longer than reading them.
_MOST_COMPARED = 10_000


@dataclass(frozen=True)
class ColumnFormula:
    """A function of some columns."""

    name: str
    columns: tuple[str, ...]
    tree: Tree
    #: The earlier formulas that it uses, by name, each after those that it uses itself.
    earlier: Mapping[str, Tree]

    def evaluate(self, *arguments: Numeric) -> Number:
        """Return the value, and its sign and logarithm, for a number or an array per column."""
        with np.errstate(all="ignore"):
            names = dict(zip(self.columns, map(log_domain.from_value, arguments), strict=True))
            for name, tree in self.earlier.items():
                names[name] = evaluate_tree(tree, names, _CALLS)
            return evaluate_tree(self.tree, names, _CALLS)

    def __call__(self, *arguments: Numeric) -> Numeric:
        """Return the value; NaN where the formula is undefined."""
        return self.evaluate(*arguments).value


def column_itself(name: str) -> ColumnFormula:
    """Return the formula that is one column."""
    return ColumnFormula(name, (name,), name, {})


def parse_definition(
    text: str, columns: Sequence[str], earlier: Mapping[str, ColumnFormula]
) -> ColumnFormula:
    """Read ``name = formula``, or a formula that then is its own name."""
    left_side = _LEFT_SIDE.match(text)
    name = (left_side[1] if left_side else text).strip()
    if left_side and not name:
        raise InputError(f"{text!r} has no name before its =: write ratio = a / b")
    if name in columns or name in earlier:
        raise InputError(f"the name {name!r} is taken: give the formula another, as in new = a / b")
    parser = _ColumnParser(text, left_side.end() if left_side else 0, columns, earlier)
    return parser.formula_named(name)


def parse_expression(text: str, columns: Sequence[str]) -> ColumnFormula:
    """Read a formula that has no name."""
    return _ColumnParser(text, 0, columns, {}).formula_named(text)


class _ColumnParser(Parser):
    operand = "a number, a column or a function"
    argument = "a"
    example = "a / b"

    def __init__(
        self, text: str, start: int, columns: Sequence[str], earlier: Mapping[str, ColumnFormula]
    ) -> None:
        self.columns = columns
        self.earlier = earlier
        self.used: dict[str, None] = {}
        self.names = [*columns, *earlier]
        self.bare = _written_bare(text, self.names)
        super().__init__(text, tokenise(text, _pattern(self.bare), start))

    def formula_named(self, name: str) -> ColumnFormula:
        tree = self.whole()
        if not self.used:
            raise InputError(
                f"the formula {self.formula!r} uses no column: write a column's name, or $2 for "
                "the second, and put the formula in single quotes for the shell"
            )
        columns: dict[str, None] = {}
        needed: dict[str, Tree] = {}
        for used in self.used:
            if formula := self.earlier.get(used):
                columns |= dict.fromkeys(formula.columns)
                needed |= {**formula.earlier, used: formula.tree}
            else:
                columns[used] = None
        return ColumnFormula(name, tuple(columns), tree, needed)

    def name(self, token: Token) -> Tree:
        text = token.text
        called = self.next.text == "("
        if text in _FUNCTIONS and (called or text not in self.names):
            return self.call(text)
        if text in CONSTANTS and text not in self.names:
            return CONSTANTS[text]
        name = self.column(token)
        if called and self.next.place == token.place + len(text):
            raise self.error(f"{text} is a column, not a function: write * before the bracket")
        self.used[name] = None
        return name

    def column(self, token: Token) -> str:
        text = token.text
        if re.fullmatch(_NUMBERED, text):
            if not 1 <= int(text[1:]) <= len(self.columns):
                raise self.error(f"the columns are $1 to ${len(self.columns)}", token)
            return self.columns[int(text[1:]) - 1]
        if re.fullmatch(_QUOTED, text):
            if text[1:-1] not in self.names:
                raise self.error(self.unknown(text[1:-1]), token)
            return text[1:-1]
        spelt = [name for name in self.bare if re.fullmatch(_spelling(name), text)]
        if not spelt:
            raise self.error(self.unknown(text), token)
        name = text if text in spelt else spelt[0]
        if self.is_also_a_formula(name):
            raise self.error(
                f'{text} is both a column and a formula: write "{name}" for the column, or put '
                "brackets around a name in the formula",
                token,
            )
        return name

    def is_also_a_formula(self, name: str) -> bool:
        """Tell whether a name such as m^2 could be computed from other columns."""
        others = [other for other in self.bare if other != name and other in name]
        if not others:
            return False
        try:
            parse_expression(name, others)
        except InputError:
            return False
        return True

    def unknown(self, name: str) -> str:
        if name.partition(".")[0] in ("np", "numpy", "math"):
            return f"unknown name {name!r}: write a function without its module, as in log(a)"
        if self.next.text == "(" and not any(n.startswith(f"{name}(") for n in self.names):
            return f"unknown function {name!r}: the functions are {', '.join(_FUNCTIONS)}"
        lowered = {known.lower(): known for known in self.names[:_MOST_COMPARED]}
        close = get_close_matches(name.lower(), lowered, n=1)
        hint = f" (did you mean {lowered[close[0]]!r}?)" if close else ""
        known = listed(self.names)
        return f"there is no column {name!r}{hint}. The columns, also $1, $2, ..., are {known}"


def _written_bare(text: str, names: Collection[str]) -> list[str]:
    """Return the names that may stand in the text without quotes, the longest first."""
    dense = text.replace(" ", "")
    found = [name for name in names if name.replace(" ", "") in dense]
    # A number stays a number, and a leading sign stays an operator.
    words = [name for name in found if re.search(r"[^\W\d]", name) and name[0] not in "+-"]
    return sorted((name for name in words if not _NUMBER.fullmatch(name)), key=len, reverse=True)


def _pattern(bare: list[str]) -> re.Pattern[str]:
    names = [_spelling(name) + (_GOES_ON if re.search(r"\w$", name) else "") for name in bare]
    return re.compile("|".join([_QUOTED, _NUMBERED, *names, _COMPONENT]))


def _spelling(name: str) -> str:
    """Return a pattern for a name in which the space after a comma is optional."""
    return ", *".join(map(re.escape, re.split(r", *", name)))
