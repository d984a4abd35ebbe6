"""The exact best step for potentials c r^(a + o(1)) that are no pure power (Theorem 5)."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from radial_updates.exact import Walk
from scripts.common.storage import Row, Stored

#: For each case: the potential, and its exponent a.
CASES = {
    # The potential of a broken symmetry, whose lower term fades like a power of r.
    "hat": ("r^4/4 - r^2", 4),
    # Its local exponent, about 2 + 1/ln r, nears a more slowly than any power of r.
    "log": ("r^2 * ln(1 + r)", 2),
}
#: The dimension of figure 4, and one far enough from it to show how the remainder falls.
_DIMS = (100, 10_000)


def _best_sigma(potential: str, dim: int) -> float:
    return Walk(potential, dim, substitution="exp").best_sigma()


def tables(stored: Stored, analysis: Mapping[str, Any]) -> dict[str, list[Row]]:
    rows: list[Row] = [
        {
            "case": name,
            "potential": potential,
            "exponent": exponent,
            "dim": dim,
            "exact_sigma": _best_sigma(potential, dim),
            "exact_power_sigma": _best_sigma(f"r^{exponent}", dim),
        }
        for (name, (potential, exponent)), dim in product(CASES.items(), _DIMS)
    ]
    return {"near_powers": rows}
