"""The states of BlackJAX's kernels, and how one is brought to a position that another chose.

A state caches values at its position: ln p, or only the likelihood, gradients, projections. A
stale or foreign cache biases the chain in silence, and only the kernel's own ``init`` knows them.
"""

import inspect
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from blackjax.base import SamplingAlgorithm
from blackjax.mcmc.elliptical_slice import EllipSliceState
from jax.flatten_util import ravel_pytree

from radial_updates._errors import InputError

_CACHES = {"position", "logdensity", "logdensity_grad"}
#: Fields of BlackJAX's states that are independent of the position.
_AUXILIARY = {"momentum", "slice", "random_generator_arg"}
_ADVICE = "Use compose(host, radial(...)), which lets the host renew its own state"


def position_of(state: Any) -> Any:
    """Return the position of a state, which BlackJAX keeps in a named tuple."""
    if "position" not in getattr(state, "_fields", ()):
        raise InputError(
            f"{type(state).__name__} has no field 'position', so its kernel cannot take turns "
            "with a radial update"
        )
    return state.position


def floats_of(tree: Any, position: Any) -> tuple[Any, Callable[[Any], Any]]:
    """Flatten the leaves of ``tree`` at which ``position`` holds floats.

    Returns:
        The vector, and the map from such a vector back to the tree, with its other leaves intact.
    """
    kinds = [jnp.result_type(leaf) for leaf in jax.tree.leaves(position)]
    real = [jnp.issubdtype(kind, jnp.floating) for kind in kinds]
    if not any(real) or any(jnp.issubdtype(kind, jnp.complexfloating) for kind in kinds):
        raise InputError(f"the position must hold floats, not {', '.join(map(str, kinds))}")
    leaves, structure = jax.tree.flatten(tree)
    pairs = list(zip(leaves, real, strict=True))
    flat, unravel = ravel_pytree([leaf for leaf, moves in pairs if moves])

    def rebuild(vector: Any) -> Any:
        moved = iter(unravel(vector))
        return jax.tree.unflatten(
            structure, [next(moved) if moves else leaf for leaf, moves in pairs]
        )

    return flat, rebuild


def handed_to(algorithm: SamplingAlgorithm, position: Any, kept: Any, key: Any) -> Any:
    """Return the algorithm's state at ``position``.

    Its caches are new. What it remembers between steps, such as a momentum, comes from ``kept``.
    """

    def init(at: Any) -> Any:
        takes_key = len(inspect.signature(algorithm.init).parameters) > 1
        return algorithm.init(at, key) if takes_key else algorithm.init(at)

    state = init(position)
    position_of(state)
    if set(state._fields) <= _CACHES:
        return state
    memory = _independent_fields(init, position) - _CACHES
    if memory and type(state) is not type(kept):
        raise InputError(
            f"{type(state).__name__} carries {' and '.join(sorted(memory))} from step to step, "
            "but compose keeps only the state of its first host: put that kernel first"
        )
    return state._replace(**{name: getattr(kept, name) for name in memory})


def moved_blindly(state: Any, logdensity_fn: Callable[[Any], Any], position: Any) -> Any:
    """Return the state of an unknown kernel at ``position``, or refuse.

    That is possible if it caches ``logdensity_fn``. A constant may differ where the cached
    gradient shows that it is one.
    """
    name = type(state).__name__
    unknown = set(state._fields) - _CACHES - _AUXILIARY
    if unknown or "logdensity" not in state._fields or isinstance(state, EllipSliceState):
        raise InputError(f"a radial step cannot renew what {name} caches. {_ADVICE}")

    def evaluate(at: Any) -> tuple[Any, Any]:
        x, rebuild = floats_of(at, at)
        return jax.value_and_grad(lambda vector: logdensity_fn(rebuild(vector)))(x)

    if "logdensity_grad" in state._fields:
        (before, slope), (after, new_slope) = evaluate(state.position), evaluate(position)
        cached, rebuild = floats_of(state.logdensity_grad, position)
        parallel = jnp.abs(cached - slope).max() <= 1e-3 * jnp.abs(slope).max()
        renewed = {"logdensity_grad": rebuild(new_slope)}
    else:
        before, after = logdensity_fn(state.position), logdensity_fn(position)
        parallel, renewed = jnp.asarray(False), {}
    offset = jnp.where(jnp.isfinite(before), state.logdensity - before, 0)
    # Wide enough for a long sum in float32. A true difference soon shows, as every step looks.
    differs = jnp.abs(offset) > 0.1 + 100 * jnp.finfo(offset.dtype).eps * jnp.abs(before)
    refuse_if(differs & ~parallel, f"{name} caches another density than logdensity_fn. {_ADVICE}")
    return state._replace(position=position, logdensity=after + offset, **renewed)


def refuse_if(wrong: Any, message: str) -> None:
    """Raise an ``InputError``; from compiled code, JAX passes it on inside its own error."""

    def refuse() -> None:
        raise InputError(message)

    def once(_: Any) -> Any:
        jax.debug.callback(refuse)
        return jnp.asarray(False)

    if isinstance(wrong, jax.core.Tracer):
        # Under vmap a cond would take both branches, whereas a loop is entered only if it must be.
        jax.lax.while_loop(lambda flag: flag, once, wrong)
    elif wrong:
        refuse()


def _independent_fields(init: Callable[[Any], Any], position: Any) -> set[str]:
    """Return the fields of ``init(position)`` that are not computed from the position."""
    traced, shapes = jax.make_jaxpr(init, return_shape=True)(position)
    reached = _reached(traced.jaxpr, [True] * len(traced.jaxpr.invars))
    fields = jax.tree.unflatten(jax.tree.structure(shapes), reached)._asdict()
    return {name for name, flags in fields.items() if not any(jax.tree.leaves(flags))}


def _reached(jaxpr: Any, inputs: list[bool]) -> list[bool]:
    """Tell for each output of a traced program whether one of the marked inputs flows into it."""
    marked = {id(variable) for variable, flag in zip(jaxpr.invars, inputs, strict=True) if flag}
    for equation in jaxpr.eqns:
        flags = [id(variable) in marked for variable in equation.invars]
        if equation.primitive.name == "jit":
            flags = _reached(equation.params["jaxpr"].jaxpr, flags)
        else:
            flags = [any(flags)] * len(equation.outvars)
        marked |= {id(out) for out, flag in zip(equation.outvars, flags, strict=True) if flag}
    return [id(variable) in marked for variable in jaxpr.outvars]
