"""``sample`` beside NumPyro's NUTS, in effective draws per evaluation and per second.

Both take 4 chains of 2000 draws from the same start, in float64 and with their default settings.
Evaluations leave warm-up out, and a leapfrog step of NUTS, which computes the potential and its
gradient, counts as only one. Seconds are CPU time with warm-up, but without JAX's compiling.
"""

import time
import warnings
from collections.abc import Callable
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.infer import NUTS

import radial_updates as ru
from benchmarks import targets
from benchmarks.harness import Row
from benchmarks.targets import SEEDS, Density

CHAINS, DRAWS = 4, 2000
#: NumPyro has no default; this is Stan's.
NUTS_WARMUP = 1000
CASES = {
    "Student-t, d = 100, nu = 1": targets.student_t(100, 1),
    "Student-t, d = 100, nu = 3": targets.student_t(100, 3),
    "Gaussian, d = 100": targets.gaussian(100),
    "eight schools": targets.eight_schools(),
}

#: seed -> draws, evaluations
Sampler = Callable[[int], tuple[np.ndarray, int]]


def ours(density: Density) -> Sampler:
    def run(seed):
        x0 = targets.start(density, seed)
        with warnings.catch_warnings(action="ignore"):
            result = ru.sample(
                density.potential, x0, density.gradient, draws=DRAWS, chains=CHAINS, seed=seed
            )
        return result.draws, result.evaluations

    return run


def compiled_nuts(potential: Callable, dim: int, dense: bool = False) -> Callable:
    """Return (seed, starts) -> draws, evaluations; NumPyro's ``MCMC`` would compile in each run."""
    kernel = NUTS(potential_fn=potential, dense_mass=dense)

    def step(state, _):
        state = kernel.sample(state, (), {})
        return state, (state.z, state.num_steps)

    def chain(key, x0):
        state = kernel.init(key, NUTS_WARMUP, x0, (), {})
        return jax.lax.scan(step, state, length=NUTS_WARMUP + DRAWS)[1]

    compiled = jax.jit(chain).lower(jax.random.key(0), np.zeros(dim)).compile()

    def run(seed, starts):
        chains = map(compiled, jax.random.split(jax.random.key(seed), CHAINS), starts)
        draws, steps = (np.array(part)[:, NUTS_WARMUP:] for part in zip(*chains, strict=True))
        return draws, int(steps.sum())

    return run


def nuts(density: Density) -> Sampler:
    run = compiled_nuts(partial(density.potential, xp=jnp), density.dim)
    return lambda seed: run(seed, [targets.start(density, seed)] * CHAINS)


def rates(density: Density, sampler: Sampler) -> np.ndarray:
    """Return the median effective draws: in all, per 1000 evaluations, and per second."""
    results = []
    for seed in SEEDS:
        began = time.process_time()
        draws, evaluations = sampler(seed)
        seconds = time.process_time() - began
        effective = targets.effective_draws(density, draws)
        results.append((effective, 1000 * effective / evaluations, effective / seconds))
    return np.median(results, axis=0)


def measure() -> list[Row]:
    rows = []
    for name, density in CASES.items():
        with jax.enable_x64(True):
            effective, *peers = rates(density, nuts(density))
        _, *own_rates = rates(density, ours(density))
        units = ("per 1000 evaluations", "per second")
        for unit, own, peer in zip(units, own_rates, peers, strict=True):
            ratio = targets.ratio_cell(own, peer, effective)
            rows.append(Row(f"{name}, {unit}", "", *map(targets.rounded, (own, peer)), ratio))
    return rows
