"""Five samplers, each run for the same number of evaluations after its warm-up.

``sample`` starts at the origin and learns the rest. The others start in a normal law with the true
centre and widths, which HMC and its radial update also get as their settings.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import emcee
import numpy as np

from radial_updates._radial.substitutions import as_substitution
from radial_updates._samplers.compose import ComposedChain, Update
from radial_updates._samplers.driver import Chain
from radial_updates._samplers.hmc import HMC
from radial_updates._samplers.radial import Radial
from radial_updates._samplers.sample import PolarChain, sample
from radial_updates._samplers.target import Target
from radial_updates._types import Array
from radial_updates.emcee import RadialMove
from scripts.extra_heavy_tails.student import StudentT

Settings = Mapping[str, Any]


class Drawn(NamedTuple):
    """Draws of shape (chains or walkers, draws, dim), and the evaluations that they took."""

    draws: Array
    evaluations: int


def _spend(chain: Chain, warmup: int, evaluations: int) -> Drawn:
    """Run a chain as the library does, but to a number of evaluations and not of draws."""
    draws = []
    with chain.target.watching():
        for _ in range(warmup):
            chain.step(tune=True)
        chain.forget()
        while chain.target.evaluations < evaluations:
            chain.step(tune=False)
            draws.append(chain.x)
    return Drawn(np.array([draws]), chain.target.evaluations)


def _hmc(law: StudentT, p: Settings, rng: np.random.Generator, radial: bool) -> Drawn:
    updates: list[Update] = [HMC(p["trajectory"], scale=law.widths)]
    if radial:  # Algorithm 2, with the paper's substitution for logarithmic V and its acceptance
        unit = law.widths * np.sqrt(law.dim)
        updates += [Radial(centre=law.centre, scale=unit, substitution="exp_sinh", acceptance=0.5)]
    start = rng.normal(law.centre, law.widths)
    chain = ComposedChain(Target(law.potential, law.gradient), start, rng, updates)
    return _spend(chain, p["warmup"], p["evaluations"])


def _sample(law: StudentT, p: Settings, rng: np.random.Generator) -> Drawn:
    """Run one chain of ``sample`` with its default settings, from the origin."""
    default = {name: value.default for name, value in inspect.signature(sample).parameters.items()}
    settings = (as_substitution(default["substitution"]), default["proposal"], default["warmup"])
    chain = PolarChain(Target(law.potential, law.gradient), np.zeros(law.dim), rng, *settings)
    return _spend(chain, default["warmup"], p["evaluations"])


def _emcee(law: StudentT, p: Settings, rng: np.random.Generator, radial: bool) -> Drawn:
    # Differential evolution is the better of emcee's moves for the angles, stretching for r.
    moves = [emcee.moves.StretchMove(), emcee.moves.DEMove(), *([RadialMove()] if radial else [])]
    walkers = 2 * law.dim + 12
    sampler = emcee.EnsembleSampler(
        walkers, law.dim, lambda x: -law.potential(x), moves=moves, vectorize=True
    )
    sampler.random_state = np.random.RandomState(rng.integers(2**32, size=4)).get_state()
    start = rng.normal(law.centre, law.widths, (walkers, law.dim))
    warm = sampler.run_mcmc(start, p["warmup"], store=False)
    steps = max(-(-p["evaluations"] // walkers), 8)  # the Gamma method needs 8
    # The check takes a walker far out in the tail for a sign that the others are degenerate.
    sampler.run_mcmc(warm, steps, skip_initial_state_check=True)
    return Drawn(sampler.get_chain().swapaxes(0, 1), steps * walkers)


SAMPLERS: dict[str, Callable[[StudentT, Settings, np.random.Generator], Drawn]] = {
    "hmc": partial(_hmc, radial=False),
    "hmc_radial": partial(_hmc, radial=True),
    "sample": _sample,
    "emcee": partial(_emcee, radial=False),
    "emcee_radial": partial(_emcee, radial=True),
}
