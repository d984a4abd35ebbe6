"""The compiled radial walk beside NumPy and BlackJAX, updates beside those by hand, and scaling."""

import math
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import radial_updates as ru
from benchmarks import by_hand
from benchmarks.harness import Row, best_time

DIM, SIGMA, STEPS, CHAINS = 100, 0.15, 1_000_000, 256


def walk(steps: int = STEPS, dim: int = DIM) -> ru.Chain:
    sigma = SIGMA * (DIM / dim) ** 0.5
    return ru.sample_radius("r^2/2", dim, steps, seed=1, substitution="exp", sigma=sigma)


def numpy_step(rng: np.random.Generator) -> float:
    """Return NumPy's time for one normal draw, one exponential draw and one exp."""

    def draws() -> None:
        np.exp(rng.standard_normal(STEPS))
        rng.standard_exponential(STEPS)

    return best_time(draws, 15) / STEPS


def blackjax_step() -> float:
    """Return the time of one step of one chain, for the same V_eff in double precision."""
    import blackjax
    import jax

    jax.config.update("jax_enable_x64", True)
    steps = STEPS // CHAINS
    kernel = blackjax.additive_step_random_walk.normal_random_walk(
        lambda z: DIM * z - jax.numpy.exp(2 * z) / 2, SIGMA
    )

    def one_step(state, key):
        state, _ = kernel.step(key, state)
        return state, state.position

    def chain(key):
        start = kernel.init(jax.numpy.log(DIM) / 2)
        return jax.lax.scan(one_step, start, jax.random.split(key, steps))[1]

    keys = jax.random.split(jax.random.key(1), CHAINS)
    compiled = jax.jit(jax.vmap(chain)).lower(keys).compile()
    return best_time(lambda: compiled(keys).block_until_ready(), 10) / (steps * CHAINS)


def full_sampler(draws: int = 2000, dim: int = DIM) -> ru.Run:
    return ru.sample(
        lambda x: x @ x / 2, np.ones(dim), gradient=lambda x: x, draws=draws, chains=1, seed=1
    )


def beside_hand(
    work: str, beside: str, ours: Callable[[], object], peer: Callable[[], object]
) -> Row:
    """Compare the least CPU times, which threads do not flatter, of calls that take turns."""
    least = [math.inf, math.inf]
    for _ in range(7):
        for which, function in enumerate((ours, peer)):
            start = time.process_time()
            function()
            least[which] = min(least[which], time.process_time() - start)
    times = (f"{seconds:.3g} s" for seconds in least)
    return Row(work, beside, *times, f"{least[0] / least[1]:.2f} times")


def lattice(side: int, draws: int, chains: int = 4) -> Row:
    action, gradient = by_hand.phi4(side)
    rng = np.random.default_rng(1)
    start = rng.normal(0, 0.7, side**2)
    sigma = 0.7 / side
    step_size = by_hand.LENGTH / by_hand.LEAPFROG_STEPS
    updates = [ru.HMC(by_hand.LENGTH, step_size=step_size, jitter=0), ru.Radial(sigma)]
    settings = {"draws": draws, "chains": chains, "warmup": 0, "seed": 1, "progress": False}
    return beside_hand(
        f"`compose` on phi^4, L = {side}, {chains} x {draws} draws, with its checks",
        "the same updates by hand in numba",
        lambda: ru.compose(action, start, updates, gradient=gradient, **settings),
        lambda: [
            by_hand.hmc_and_radial(action, gradient, start, draws, sigma, rng)
            for _ in range(chains)
        ],
    )


def single_steps(steps: int = 10_000) -> Row:
    rng = np.random.default_rng(1)
    x = rng.normal(size=DIM)

    def loop(update: Callable[..., object]) -> None:
        for _ in range(steps):
            update(x, lambda x: x @ x / 2, rng, SIGMA)

    return beside_hand(
        f"`radial_update`, {steps} steps on x^2/2, d = {DIM}",
        "three lines of NumPy",
        partial(loop, ru.radial_update),
        partial(loop, by_hand.radial_step),
    )


def peak_memory(function: Callable[[], object]) -> int:
    tracemalloc.start()
    function()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def scaling(work: str, tenth: str, small: Callable[[], object], large: Callable[[], object]) -> Row:
    small(), large()  # compile, and find the mode
    times, sizes = ([f(run) for run in (small, large)] for f in (best_time, peak_memory))
    slower, larger = times[1] / times[0], sizes[1] / sizes[0]
    return Row(
        work,
        f"the same with {tenth}",
        *(f"{times[i]:.3g} s, {sizes[i] / 1e6:.3g} MB" for i in (1, 0)),
        f"{slower:.1f} in time, {larger:.1f} in memory",
    )


def measure() -> list[Row]:
    walk()
    ours = best_time(walk, 15) / STEPS
    default = numpy_step(np.random.default_rng(1))
    same = numpy_step(np.random.Generator(np.random.SFC64(1)))
    jax = blackjax_step()

    def row(beside: str, peer: float, ratio: str) -> Row:
        times = (f"{seconds * 1e9:.1f} ns" for seconds in (ours, peer))
        return Row("a radial step on r^2/2", beside, *times, ratio)

    numpy = "NumPy's two draws and one exp"
    return [
        row(numpy, default, f"{ours / default:.2f} times"),
        row(f"{numpy}, on our generator SFC64", same, f"{ours / same:.2f} times"),
        row("BlackJAX, 256 chains", jax, f"{jax / ours:.1f} times faster"),
        lattice(8, 20_000),
        lattice(32, 2000),
        single_steps(),
        scaling("`sample_radius`, 1e7 steps", "1e6 steps", walk, partial(walk, 10 * STEPS)),
        scaling("`sample_radius`, d = 1000", "d = 100", walk, partial(walk, dim=10 * DIM)),
        scaling(
            "`sample`, 20,000 draws", "2000 draws", full_sampler, partial(full_sampler, 20_000)
        ),
        scaling("`sample`, d = 1000", "d = 100", full_sampler, partial(full_sampler, dim=10 * DIM)),
    ]
