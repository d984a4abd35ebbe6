"""``sample`` for a potential that is written in JAX: compiled, with gradients by autodiff."""

import time
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError
from radial_updates._radius.substitutions import Substitution
from radial_updates._sampler.keywords import explaining_keywords
from radial_updates._sampler.model.functions import Potential
from radial_updates._sampler.options import Folder, Options
from radial_updates._sampler.run import Run
from radial_updates._sampler.sample import sample_model
from radial_updates._sampler.start import shaped_starts

try:
    from radial_updates._sampler.model.xla import JaxModel, refusing, unjitted
except ImportError as error:
    raise ImportError("radial_updates.jax needs: pip install 'radial-updates[jax]'") from error

__all__ = ["sample"]


@explaining_keywords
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
    thin: int = 1,
    checkpoint: Folder | None = None,
    max_seconds: float | None = None,
    cores: int | None = None,
) -> Run:
    """Sample exp(-V) as ``radial_updates.sample`` does, with the same result.

    The potential is traced in 64 bits, whatever JAX's default, which stays as it is. A second call
    compiles nothing, unless the function or its data have changed.

    Raises:
        InputError: JAX cannot compile the potential, or the start or a setting cannot be used.
    """
    began = time.monotonic()
    if not callable(potential):
        raise InputError(f"potential must be a function x -> -ln p(x), not {potential!r}")
    starts = shaped_starts(x0, chains)
    options = Options(
        draws=draws,
        warmup=warmup,
        seed=seed,
        progress=progress,
        thin=thin,
        checkpoint=checkpoint,
        max_seconds=max_seconds,
        cores=cores,
        began=began,
    )
    return sample_model(
        _model(potential, starts.shape[1]),
        starts,
        options,
        blocks=blocks,
        names=names,
        substitution=substitution,
        proposal=proposal,
    )


def _model(potential: Potential, dim: int) -> JaxModel:
    """Compile the potential, if possible from the function inside its ``jax.jit``.

    Under ``jit``, a function keeps the global data that it saw at its first call, even if they have
    changed since. But it may need ``jit`` to turn NumPy's arrays in its ``self`` into JAX's.
    """
    inner = unjitted(potential)
    if inner is not potential:
        with suppress(Exception):
            return JaxModel(inner, dim)
    advice = "Write it with jax.numpy and without an `if` on values, or use radial_updates.sample"
    with refusing(f"the potential for x of shape {(dim,)}", advice):
        return JaxModel(potential, dim)
