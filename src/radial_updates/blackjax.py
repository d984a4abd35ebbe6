"""Radial updates as a BlackJAX kernel, for use under ``jit``, ``vmap`` and ``scan``."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

from radial_updates._arrays import per_coordinate
from radial_updates._errors import InputError, positive_number, whole_number
from radial_updates._radius.acceptance import is_resolved
from radial_updates._radius.proposals import as_proposal
from radial_updates._radius.step import default_sigma, radial_proposal
from radial_updates._radius.substitutions import Substitution, as_substitution
from radial_updates._sampler.core.affine import log_norm

try:
    import jax
    import jax.numpy as jnp
    from blackjax.base import SamplingAlgorithm

    from radial_updates._sampler.hosts.states import (
        floats_of,
        handed_to,
        moved_blindly,
        position_of,
        refuse_if,
    )
    from radial_updates._sampler.hosts.traced import traced
except ImportError as error:
    raise ImportError("radial_updates.blackjax needs the extra radial-updates[jax]") from error

__all__ = ["RadialInfo", "RadialState", "compose", "radial"]


class RadialState(NamedTuple):
    """The state of a chain that takes radial steps only."""

    position: Any
    logdensity: Any


class RadialInfo(NamedTuple):
    """The mean acceptance probability of a kernel's steps, and whether any was accepted."""

    acceptance_rate: Any
    is_accepted: Any


class _Radial(SamplingAlgorithm):
    """Marks an algorithm that works on the state of any other."""


def radial(
    logdensity_fn: Callable[[Any], Any],
    sigma: Any = None,
    *,
    steps: int = 1,
    centre: Any = 0.0,
    scale: Any = 1.0,
    substitution: str | Substitution = "exp",
    proposal: str = "normal",
) -> SamplingAlgorithm:
    """Return the radial update (Algorithms 1 and 2) as BlackJAX's pair of ``init`` and ``step``.

    Join it to another kernel with ``compose``. ``step`` also takes the state of a kernel that
    caches the same density, such as NUTS or HMC, and returns the same type with its cache renewed.

    Args:
        logdensity_fn: position -> ln p, where the position is any pytree. Only its floats move,
            and d is their number.
        sigma: The standard deviation of the step in z. The default is sqrt(1/d).
        steps: Radial steps per call; they share one evaluation of the gradient.
        centre: The point that stays fixed: a number, or a pytree like the position.
        scale: The unit of r, in the same form. It has no effect with ``exp``.
        substitution: r = f(z). Use ``exp_sinh`` for power-law tails.
        proposal: The law of the step: ``normal``, ``uniform``, ``bactrian`` or ``discrete``.
    """
    change_of_variable = as_substitution(substitution)
    draw_step = as_proposal(proposal)
    steps = whole_number("steps", steps)
    if isinstance(sigma, Real):
        positive_number("sigma", sigma)
    _check("sigma", sigma, above=0)
    _check("centre", centre)
    _check("scale", scale, above=0)

    def init(position: Any, rng_key: Any = None) -> RadialState:
        return RadialState(position, logdensity_fn(position))

    def step(rng_key: Any, state: RadialState) -> tuple[RadialState, RadialInfo]:
        x, unravel = floats_of(state.position, state.position)
        origin = _flat_like("centre", centre, state.position).astype(x.dtype)
        unit = _flat_like("scale", scale, state.position).astype(x.dtype)
        step_size = jnp.asarray(default_sigma(x.size) if sigma is None else sigma, x.dtype)

        def one_step(current: RadialState, key: Any) -> tuple[RadialState, RadialInfo]:
            rng = _Generator(key, x.dtype)
            offset = current.position - origin
            log_radius = log_norm(offset / unit, jnp)
            gamma = step_size * draw_step(rng, None)
            log_factor, log_weight = traced(
                radial_proposal, change_of_variable, log_radius, gamma, x.size
            )
            moved = origin + jnp.exp(log_factor) * offset
            proposed = RadialState(moved, logdensity_fn(unravel(moved)))
            return _metropolis(current, proposed, log_weight, rng)

        start = RadialState(x, state.logdensity)
        end, infos = jax.lax.scan(one_step, start, jax.random.split(rng_key, steps))
        info = RadialInfo(infos.acceptance_rate.mean(), infos.is_accepted.any())
        return RadialState(unravel(end.position), end.logdensity), info

    return _for_any_state(init, step)


def compose(*algorithms: SamplingAlgorithm) -> SamplingAlgorithm:
    """Return the algorithm that applies the given ones in turn, as ``compose(nuts, radial(...))``.

    Its state is that of the host, the first one that is not radial. Its info is the tuple of
    theirs. Each is handed the position alone, and fills its own cache with its ``init``.
    """
    if not algorithms:
        raise InputError("compose needs at least one algorithm")
    for algorithm in algorithms:
        if not (hasattr(algorithm, "init") and hasattr(algorithm, "step")):
            raise InputError(f"compose takes algorithms with init and step, not {algorithm!r}")
    # An algorithm without an init has no state of its own, and works on the host's.
    with_state = [one for one in algorithms if one.init is not None]
    hosts = [one for one in with_state if not isinstance(one, _Radial)]
    host = (hosts or with_state or algorithms)[0]

    def step(rng_key: Any, state: Any) -> tuple[Any, tuple[Any, ...]]:
        infos = []
        owner = host  # This is the algorithm whose kind of state ``state`` is.
        kept = state  # This is the latest state of the host's type, for its momentum and the like.
        keys = jax.random.split(rng_key, len(algorithms))
        for algorithm, key in zip(algorithms, keys, strict=True):
            next_owner = host if algorithm.init is None else algorithm
            if next_owner is not owner:
                # The key may serve twice, because the numbers that an init draws are never used.
                state = handed_to(next_owner, position_of(state), kept, key)
                owner = next_owner
            state, info = algorithm.step(key, state)
            if type(state) is type(kept):
                kept = state
            infos.append(info)
        if owner is not host:
            state = handed_to(host, position_of(state), kept, rng_key)
        return state, tuple(infos)

    if isinstance(host, _Radial):
        return _for_any_state(host.init, step)
    return SamplingAlgorithm(host.init, step)


def _for_any_state(init: Callable[..., RadialState], own_step: Callable[..., Any]) -> _Radial:
    """Extend a step on ``RadialState`` to other kernels' states, without trusting their caches."""

    def step(rng_key: Any, state: Any) -> tuple[Any, Any]:
        if isinstance(state, RadialState):
            return own_step(rng_key, state)
        end, info = own_step(rng_key, init(position_of(state)))
        return moved_blindly(state, lambda at: init(at).logdensity, end.position), info

    return _Radial(init, step)


def _metropolis(
    current: RadialState, proposed: RadialState, log_weight: Any, rng: "_Generator"
) -> tuple[RadialState, RadialInfo]:
    """Accept or reject a proposal. ``log_weight`` is the logarithm of the step's Jacobian."""
    change = current.logdensity - proposed.logdensity - log_weight
    # A step is rejected if rounding could decide it, but only the Jacobian's rounding counts. If
    # that of ln p counted too, an ordinary constant in it would reject every step in float32. The
    # host's own steps suffer from that rounding just as much.
    noise = 2 * jnp.finfo(proposed.position.dtype).eps * jnp.abs(log_weight)
    usable = jnp.isfinite(change) & jnp.isfinite(proposed.position).all()
    usable &= traced(is_resolved, change, noise)
    probability = jnp.where(usable, jnp.exp(-jnp.maximum(change, 0)), 0)
    accepted = rng.random(None) < probability
    chosen = jax.tree.map(lambda new, old: jnp.where(accepted, new, old), proposed, current)
    return chosen, RadialInfo(probability, accepted)


def _check(name: str, value: Any, above: float = -math.inf) -> None:
    """Refuse a setting with a number that is not finite, or not above the limit."""
    for leaf in jax.tree.leaves(value):
        if isinstance(leaf, jax.core.Tracer):
            fine = (jnp.isfinite(leaf) & jnp.greater(leaf, above)).all()
            refuse_if(~fine, f"{name} must be finite and above {above:g}")
        elif getattr(leaf, "size", 1):
            per_coordinate(name, leaf, getattr(leaf, "shape", ()), above)


def _flat_like(name: str, value: Any, position: Any) -> Any:
    """Spread a number, or a pytree that broadcasts to the position, over a flat vector."""

    def spread(part: Any, branch: Any) -> Any:
        return jax.tree.map(lambda leaf: jnp.broadcast_to(part, jnp.shape(leaf)), branch)

    try:
        if hasattr(position, "shape"):
            value = jnp.asarray(value)
        return floats_of(jax.tree.map(spread, value, position), position)[0]
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or match the position: {error}") from None


class _Generator:
    """The two methods of NumPy's generator that the proposals use, on a JAX key."""

    def __init__(self, key: Any, dtype: Any) -> None:
        self._key = key
        self._dtype = dtype

    def standard_normal(self, size: None) -> Any:
        return jax.random.normal(self._next_key(), dtype=self._dtype)

    def random(self, size: None) -> Any:
        return jax.random.uniform(self._next_key(), dtype=self._dtype)

    def _next_key(self) -> Any:
        self._key, key = jax.random.split(self._key)
        return key
