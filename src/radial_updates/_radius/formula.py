"""A potential given as a formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from radial_updates._errors import InputError
from radial_updates._radius import log_domain
from radial_updates._radius.acceptance import is_resolved
from radial_updates._radius.geometry import EUCLIDEAN, Geometry, as_geometry
from radial_updates._radius.log_domain import Number
from radial_updates._radius.parser import Call, Tree, parse_tree
from radial_updates._radius.rounding import Rounded, noise_of, value_of
from radial_updates._types import Array, Numeric

_CALLS = log_domain.OPERATORS | log_domain.FUNCTIONS


@dataclass(frozen=True)
class Formula:
    """V(r) on the radius, or V(z) on the whole line. ``d`` in it stands for the dimension.

    In a curved space, it evaluates to the potential that has the same law of r in flat space.
    """

    text: str
    variable: str = field(compare=False)
    tree: Tree = field(compare=False, repr=False)
    geometry: Geometry = EUCLIDEAN

    def evaluate(self, argument: Numeric, dim: int = 1) -> Number:
        """Return V and ln|V| at ``argument``: ln r for a formula in r, and z for one in z."""
        with np.errstate(all="ignore"):
            wrap = log_domain.from_log if self.variable == "r" else log_domain.from_value
            names = {self.variable: wrap(argument), "d": log_domain.constant(dim)}
            return evaluate_tree(self.tree, names, _CALLS)

    def __call__(self, argument: Numeric, dim: int = 1) -> Numeric:
        """Return V at ``argument``; NaN where the formula is undefined."""
        return self.evaluate(argument, dim).value

    def energy(self, argument: Array, dim: int) -> tuple[Array, Numeric]:
        """Return U = -ln of the argument's density, and where it is more than rounding noise."""
        with np.errstate(all="ignore"):
            potential = self.evaluate(Rounded(argument), dim)
            energy = value_of(potential.value) - (dim if self.variable == "r" else 0) * argument
            # Where V overflows, its logarithm tells whether its leading terms have cancelled.
            certain = (noise_of(potential.log) < 0.1) | (np.abs(value_of(potential.log)) > 1e14)
            resolved = is_resolved(energy, noise_of(potential.value))
        return energy, np.where(np.isinf(energy), certain, resolved)

    def half_line(self, sign: float) -> "Formula":
        """Return a formula in z on one side of 0, as one in r = |z|."""
        return Formula(self.text, "r", _replace_z(self.tree, Call("*", (sign, "r"))))


def parse(text: str, geometry: str = "euclidean") -> Formula:
    """Read a formula such as ``ln(1 + r^1.01)``; a mistake in it is pointed at."""
    (tree, variable), space = parse_tree(text), as_geometry(geometry)
    if space is not EUCLIDEAN:
        if variable != "r":
            raise InputError(f"a formula in z lives on a line: write it in r for {geometry} space")
        tree = Call("-", (tree, _excess(space).tree))
    return Formula(text, variable, tree, space)


def log_volume_excess(geometry: Geometry, log_radius: Array, dim: int) -> Array:
    """Return ln of the volume element over the flat one."""
    return _excess(geometry)(log_radius, dim)


@cache
def _excess(geometry: Geometry) -> Formula:
    return parse(geometry.excess)


def _replace_z(tree: Tree, new: Tree) -> Tree:
    if isinstance(tree, Call):
        return Call(tree.name, tuple(_replace_z(operand, new) for operand in tree.operands))
    return new if tree == "z" else tree


def evaluate_tree(
    tree: Tree, names: Mapping[str, Number], calls: Mapping[str, Callable[..., Number]]
) -> Number:
    """Return the value of a tree, given those of its names and what its calls do."""
    if isinstance(tree, Call):
        return calls[tree.name](
            *[evaluate_tree(operand, names, calls) for operand in tree.operands]
        )
    return names[tree] if isinstance(tree, str) else log_domain.constant(tree)
