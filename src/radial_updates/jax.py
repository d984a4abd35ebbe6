"""``sample`` for a potential that is written in JAX: compiled, with gradients by autodiff."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._radial.substitutions import Substitution
from radial_updates._samplers.run import Run
from radial_updates._samplers.sample import ergodic, run_chains
from radial_updates._samplers.start import checked_starts, shaped_starts
from radial_updates._samplers.target import Potential

try:
    from radial_updates._samplers.compiled import JaxEngine, compiled
except ImportError as error:
    raise ImportError("radial_updates.jax needs: pip install 'radial-updates[jax]'") from error

__all__ = ["sample"]


def sample(
    potential: Potential,
    x0: ArrayLike,
    *,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 2000,
    seed: int | np.random.Generator | None = None,
    blocks: Sequence[Sequence[int | str]] | None = None,
    names: Sequence[str] | None = None,
    substitution: str | Substitution | None = None,
    proposal: str = "lifted",
    progress: bool = True,
) -> Run:
    """Sample exp(-V) as ``radial_updates.sample`` does, with the same arguments and result.

    The potential is traced in 64 bits, whatever JAX's default, which stays as it is. Chains run in
    threads. A second call with the same function compiles nothing, so the function must be pure.

    Raises:
        InputError: JAX cannot compile the potential, or the start or a setting cannot be used.
    """
    starts = shaped_starts(x0, chains)
    program = compiled(potential, ergodic(substitution, proposal), starts.shape[1])
    starts = checked_starts(program.call, None, starts, chains)
    engines = [JaxEngine(program) for _ in starts]
    far = substitution is not None
    with ThreadPoolExecutor(min(len(starts), os.cpu_count() or 1)) as pool:
        return run_chains(
            engines, starts, draws, warmup, seed, blocks, names, far, proposal, pool, progress
        )
