"""Parse a formula into a tree by recursive descent. Nothing is ever passed to ``eval``.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}         the last is implicit, as in 2r
signed  = ("+" | "-") signed | power
power   = atom ["^" signed]
atom    = number | name | function "(" sum ")" | "(" sum ")" | "|" sum "|"
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeAlias

from radial_updates._errors import InputError
from radial_updates._radius.log_domain import FUNCTIONS
from radial_updates._radius.tokens import Token, point_at, tokenise

MAX_DEPTH = 40
MAX_TOKENS = 400
VARIABLES = ("r", "z")
CONSTANTS = {"e": math.e, "pi": math.pi}
NAMES = (*VARIABLES, "d", *CONSTANTS, *FUNCTIONS)

_ADVICE = {
    ",": "write decimals with a point; every function takes one argument",
    "=": "give only the right-hand side, such as {example}",
    "\\": "write ln({argument}), not LaTeX",
    **dict.fromkeys("[]{}", "use round brackets"),
}


@dataclass(frozen=True)
class Call:
    """An operator or a function, applied to sub-trees."""

    name: str
    operands: tuple["Tree", ...]


#: A number, the name of a variable, of the dimension ``d`` or of a column, or a call.
Tree: TypeAlias = float | str | Call


def parse_tree(formula: str, constants: Mapping[str, float] | None = None) -> tuple[Tree, str]:
    """Return the formula's tree and its variable, ``r`` or ``z``.

    ``constants`` are the user's own, or None where the user has no way to give any.
    """
    parser = _PotentialParser(formula, constants)
    tree = parser.whole()
    if parser.variable is None:
        raise InputError(f"the formula {formula!r} does not depend on r, so it is not normalisable")
    return tree, parser.variable


class Parser(ABC):
    """The grammar. A subclass says what the names mean."""

    #: For messages: what an operand may be, a function's argument, and a formula that is right.
    operand: str
    argument: str
    example: str

    def __init__(self, formula: str, tokens: list[Token]) -> None:
        self.formula = formula
        self.tokens = tokens[::-1]
        self.depth = 0
        if len(self.tokens) > MAX_TOKENS:
            raise InputError(f"the formula has more than {MAX_TOKENS} numbers, names and symbols")

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def take(self, *symbols: str) -> str | None:
        return self.tokens.pop().text if self.next.text in symbols else None

    def error(self, problem: str, token: Token | None = None) -> InputError:
        return point_at(self.formula, token or self.next, problem)

    def unexpected(self, wanted: str) -> InputError:
        found = "the end" if self.next.kind == "end" else repr(self.next.text)
        advice = f": {_ADVICE[self.next.text]}" if self.next.text in _ADVICE else ""
        advice = advice.format(argument=self.argument, example=self.example)
        return self.error(f"expected {wanted} but found {found}{advice}")

    def whole(self) -> Tree:
        tree = self.sum()
        if self.next.kind != "end":
            raise self.unexpected("an operator")
        return tree

    def sum(self) -> Tree:
        tree = self.product()
        while operator := self.take("+", "-"):
            tree = Call(operator, (tree, self.product()))
        return tree

    def product(self) -> Tree:
        tree, operator = self.signed(), None
        while True:
            if self.next.kind == "name" or self.next.text == "(":
                if operator == "/":
                    raise self.error("a/b c is ambiguous: write (a/b)*c or a/(b*c)")
                tree = Call("*", (tree, self.signed()))
            elif operator := self.take("*", "/"):
                tree = Call(operator, (tree, self.signed()))
            elif self.next.kind == "number":
                raise self.error("an operator is missing before this number: write * or ^")
            else:
                return tree

    def signed(self) -> Tree:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"the formula is nested more than {MAX_DEPTH} levels deep")
        sign = self.take("+", "-")
        tree = self.signed() if sign else self.power()
        self.depth -= 1
        return Call("negative", (tree,)) if sign == "-" else tree

    def power(self) -> Tree:
        base = self.atom()
        if not self.take("^"):
            return base
        last, exponent = self.next, self.signed()
        if self.next.kind == "name" and self.next.place == last.place + len(last.text):
            raise self.error("a^2b is ambiguous: write a^(2*b) or a^2*b")
        return Call("^", (base, exponent))

    def atom(self) -> Tree:
        if self.next.kind == "number":
            return self.number(self.tokens.pop())
        if self.next.kind == "name":
            return self.name(self.tokens.pop())
        if self.take("("):
            return self.closed_by(")")
        if self.take("|"):
            return Call("abs", (self.closed_by("|"),))
        raise self.unexpected(self.operand)

    def closed_by(self, bracket: str) -> Tree:
        tree = self.sum()
        if not self.take(bracket):
            raise self.unexpected(f"a closing {bracket!r}")
        return tree

    def number(self, token: Token) -> float:
        value = float(token.text)
        mantissa, _, exponent = token.text.lower().partition("e")
        if math.isinf(value) or (value == 0 and float(mantissa) != 0):
            raise self.error(f"a float cannot hold this: write {mantissa}*10^{exponent}", token)
        return value

    @abstractmethod
    def name(self, token: Token) -> Tree:
        """Return the tree that a name begins."""

    def call(self, function: str) -> Tree:
        if self.next.text == "|":
            return Call(function, (self.atom(),))
        if not self.take("("):
            raise self.error(f"{function} needs brackets: write {function}({self.argument})")
        argument = self.closed_by(")")
        match argument:
            case Call("+", (1.0, small)) | Call("+", (small, 1.0)) if function in ("ln", "log"):
                return Call("log1p", (small,))
        return Call(function, (argument,))


class _PotentialParser(Parser):
    operand = "a number, r or a function"
    argument = "r"
    example = "r^2/2"

    def __init__(self, formula: str, constants: Mapping[str, float] | None) -> None:
        super().__init__(formula, tokenise(formula))
        self.constants = constants
        self.variable: str | None = None

    def name(self, token: Token) -> Tree:
        if token.text in FUNCTIONS:
            return self.call(token.text)
        if token.text in CONSTANTS:
            return CONSTANTS[token.text]
        if self.constants and token.text in self.constants:
            return self.constants[token.text]
        if token.text in VARIABLES:
            if self.variable not in (None, token.text):
                raise self.error("a formula is in r or in z, not in both", token)
            self.variable = token.text
        elif token.text != "d":
            raise self.error(self.unknown(token.text), token)
        return token.text

    def unknown(self, name: str) -> str:
        lead = f"unknown name {name!r}"
        if name in ("np", "numpy", "math"):
            return f"{lead}: write log(r), not {name}.log(r)"
        if name == "x":
            return f"{lead}: write r for the radius |x|"
        remedy = "write its value in its place"
        if self.constants is not None:
            remedy = f"give its value, as in --set {name}=3 (in a config, set: {{{name}: 3}})"
        # A short name resembles some function by chance, unless it is called like one.
        called = self.next.text == "("
        if close := get_close_matches(name.lower(), NAMES, n=1, cutoff=0.5 if called else 0.8):
            return f"{lead}: did you mean {close[0]}? If it is a constant, {remedy}"
        if called:
            return (
                f"{lead}: the functions are {', '.join(FUNCTIONS)}. If it is a constant, {remedy}"
            )
        return f"{lead}: if it is a constant, {remedy}"
