"""HMC on its way down the four potentials of figure 3, and z^4.

Corollary 3.15 speaks of plain HMC, and Corollary 3.9 of HMC with a radial update.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from radial_updates import HMC, Radial
from scripts.common.chains import composed
from scripts.common.models import Model, compiled
from scripts.common.storage import Array

#: Chains that have arrived are dropped after at most this many trajectories.
_LONGEST_BLOCK = 100


@compiled
def _potential(x: Array, which: Array) -> float:
    z = abs(x[0])
    if which[0] < 2:
        return z if which[0] else math.cosh(z)
    if which[0] < 4:
        return math.sqrt(z) if which[0] == 2 else math.log1p(z * z)
    return z**4


@compiled
def _gradient(x: Array, which: Array, out: Array) -> None:
    z = abs(x[0])
    if which[0] < 2:
        slope = 1.0 if which[0] else math.sinh(z)
    elif which[0] < 4:
        slope = 0.5 / math.sqrt(z) if which[0] == 2 else 2 * z / (1 + z * z)
    else:
        slope = 4 * z**3
    out[0] = math.copysign(slope, x[0])


POTENTIALS = {
    text: Model(_potential, _gradient, n)
    for n, text in enumerate(("cosh(z)", "abs(z)", "sqrt(abs(z))", "ln(1 + z^2)", "z^4"))
}


def passages(case: Mapping[str, Any], rng: np.random.Generator) -> tuple[Array, float]:
    """Return each chain's trajectories to |z| < goal, and the acceptance on the way.

    A chain that has not arrived at the ``limit`` counts as infinite. Trajectories last 1 on
    average, so that without a force they are about the steps z + N(0, 1) of figure 3. If the
    case has a ``sigma``, a step z -> z e^gamma follows each, and the acceptance is the share of
    these pairs that move the chain.
    """
    z, times = np.full((case["chains"], 1), float(case["start"])), np.full(case["chains"], math.inf)
    if case["start"] < case["goal"]:
        return np.zeros_like(times), math.nan
    updates: list[HMC | Radial] = [HMC(1)]
    if "sigma" in case:
        updates.append(Radial(case["sigma"]))
    kernel, chains = composed(
        POTENTIALS[case["potential"]], z, rng, updates, case["leapfrog_steps"]
    )
    done = accepted = 0
    while chains.members and done < case["limit"]:
        steps = min(done + 1, _LONGEST_BLOCK, case["limit"] - done)
        z = np.hstack([z[:, -1:], kernel.advance(chains, steps, tuning=False).points[..., 0]])
        arrived = np.logical_or.accumulate(np.abs(z) < case["goal"], axis=1)
        accepted += int(np.count_nonzero(np.diff(z)[~arrived[:, :-1]]))
        home = arrived[:, -1]
        times[np.array(chains.members)[home]] = done + arrived[home].argmax(axis=1)
        chains, z, done = chains.take(np.flatnonzero(~home).tolist()), z[~home], done + steps
    return times, accepted / np.minimum(times, case["limit"]).sum()
