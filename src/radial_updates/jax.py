"""``sample`` for a potential that is written in JAX: compiled, with gradients by autodiff."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError
from radial_updates._radius.substitutions import Substitution
from radial_updates._sampler.model.functions import Potential
from radial_updates._sampler.options import Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.sample import sample_model
from radial_updates._sampler.start import shaped_starts

try:
    from radial_updates._sampler.model.xla import JaxModel, refusing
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

    The potential is traced in 64 bits, whatever JAX's default, which stays as it is. A second call
    compiles nothing, unless the function or its data have changed.

    Raises:
        InputError: JAX cannot compile the potential, or the start or a setting cannot be used.
    """
    if not callable(potential):
        raise InputError(f"potential must be a function x -> -ln p(x), not {potential!r}")
    # A function under jax.jit keeps the global data that it saw at its first call, even if they
    # have changed since. So the function inside it is traced instead.
    if hasattr(potential, "clear_cache"):
        potential = getattr(potential, "__wrapped__", potential)
    starts = shaped_starts(x0, chains)
    advice = "Write it with jax.numpy and without an `if` on values, or use radial_updates.sample"
    with refusing(f"the potential for x of shape {starts.shape[1:]}", advice):
        model = JaxModel(potential, starts.shape[1])
    return sample_model(
        model,
        starts,
        Options(draws=draws, warmup=warmup, seed=seed, progress=progress),
        blocks=blocks,
        names=names,
        substitution=substitution,
        proposal=proposal,
    )
