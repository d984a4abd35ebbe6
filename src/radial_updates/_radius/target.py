"""What a one-dimensional walk samples: a potential, a dimension and a substitution."""

import math
from dataclasses import dataclass

import numpy as np

from radial_updates._errors import InputError, positive_number
from radial_updates._radius.formula import Formula, parse
from radial_updates._radius.rounding import Rounded, noise_of, value_of
from radial_updates._radius.substitutions import (
    SUBSTITUTIONS,
    Substitution,
    as_substitution,
    log_jacobian,
)
from radial_updates._types import Numeric


@dataclass(frozen=True)
class Target:
    """The law p(r) ~ r^(d-1) e^-V(r), seen in z. A formula in z is itself V_eff, and r = |z|."""

    formula: Formula
    dim: int
    substitution: Substitution

    @property
    def on_line(self) -> bool:
        """Whether z roams the whole line without a substitution, as in the paper's figure 3."""
        return self.formula.variable == "z"

    def log_radius(self, z: Numeric) -> Numeric:
        """Return ln r at z."""
        with np.errstate(all="ignore"):
            return self.substitution.log_radius(np.abs(z) if self.on_line else z)

    def z_at(self, log_radius: Numeric) -> Numeric:
        """Return z at ln r. The exact law of a formula in z is already that of z."""
        with np.errstate(all="ignore"):
            return log_radius if self.on_line else self.substitution.inverse(log_radius)

    def locate(self, start: float) -> float:
        """Return the z of a starting radius; on the line, the start is z itself."""
        if self.on_line:
            return float(start)
        z = float(self.z_at(np.log(positive_number("start", start))))
        if not math.isfinite(z):
            raise InputError(f"substitution {self.substitution.name} never reaches r = {start}")
        return z

    def effective_potential(self, z: Numeric) -> tuple[Numeric, Numeric]:
        """Return V_eff = V - ln|det J| (Definition 3.13) and a bound on its rounding error.

        It is +inf where the formula is undefined or z stands for no radius.
        """
        with np.errstate(all="ignore"):
            # ln r counts as exact: its own rounding moves V and d ln r alike.
            argument = z if self.on_line else self.substitution.log_radius(z)
            result = self.formula(Rounded(argument), self.dim)
            undefined = np.isnan(argument) | np.isnan(value_of(result))
            if not self.on_line:
                result = result - log_jacobian(self.substitution, z, Rounded(argument), self.dim)
            return np.where(undefined, math.inf, value_of(result)), noise_of(result)


def make_target(
    formula: str, dim: int, substitution: str | Substitution, geometry: str = "euclidean"
) -> Target:
    """Parse the formula and look up the substitution."""
    target = Target(parse(formula, geometry), dim, as_substitution(substitution))
    if target.on_line and (dim != 1 or target.substitution != SUBSTITUTIONS["identity"]):
        raise InputError(
            "a formula in z is walked as it stands, with dim 1 and the substitution identity; "
            "write it in r to use others"
        )
    return target
