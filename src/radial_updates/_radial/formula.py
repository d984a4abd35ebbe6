"""A potential given as a formula."""

from dataclasses import dataclass, field

import numpy as np

from radial_updates._radial import log_domain
from radial_updates._radial.log_domain import Number
from radial_updates._radial.parser import Call, Tree, parse_tree
from radial_updates._types import Numeric

_CALLS = log_domain.OPERATORS | log_domain.FUNCTIONS


@dataclass(frozen=True)
class Formula:
    """V(r) on the radius, or V(z) on the whole line. ``d`` in it stands for the dimension."""

    text: str
    variable: str = field(compare=False)
    tree: Tree = field(compare=False, repr=False)

    def evaluate(self, argument: Numeric, dim: int = 1) -> Number:
        """Return V and ln|V| at ``argument``: ln r for a formula in r, and z for one in z."""
        with np.errstate(all="ignore"):
            wrap = log_domain.from_log if self.variable == "r" else log_domain.from_value
            names = {self.variable: wrap(argument), "d": log_domain.constant(dim)}
            return _evaluate(self.tree, names)

    def __call__(self, argument: Numeric, dim: int = 1) -> Numeric:
        """Return V at ``argument``; NaN where the formula is undefined."""
        return self.evaluate(argument, dim).value

    def half_line(self, sign: float) -> "Formula":
        """Return a formula in z on one side of 0, as one in r = |z|."""
        return Formula(self.text, "r", _replace_z(self.tree, Call("*", (sign, "r"))))


def parse(text: str) -> Formula:
    """Read a formula such as ``ln(1 + r^1.01)``; a mistake in it is pointed at."""
    tree, variable = parse_tree(text)
    return Formula(text, variable, tree)


def _replace_z(tree: Tree, new: Tree) -> Tree:
    if isinstance(tree, Call):
        return Call(tree.name, tuple(_replace_z(operand, new) for operand in tree.operands))
    return new if tree == "z" else tree


def _evaluate(tree: Tree, names: dict[str, Number]) -> Number:
    if isinstance(tree, Call):
        return _CALLS[tree.name](*[_evaluate(operand, names) for operand in tree.operands])
    return names[tree] if isinstance(tree, str) else log_domain.constant(tree)
