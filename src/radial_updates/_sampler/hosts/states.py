"""Move the state of a BlackJAX kernel to a position that another kernel has chosen.

A state caches values at its position, such as ln p, the likelihood alone, or a gradient. A cache
that is out of date, or was filled by another kernel, biases the chain without any error. Only the
kernel's own ``init`` knows for certain how to fill it.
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

#: The position, and the fields that most of BlackJAX's states compute from it.
_CACHES = {"position", "logdensity", "logdensity_grad"}
#: Fields of BlackJAX's states that are independent of the position.
_AUXILIARY = {"momentum", "slice", "random_generator_arg"}
_ADVICE = "Use compose(host, radial(...)), which lets the host renew its own state"

#: Two gradients are the same if they differ by less than this share, which allows for float32.
_GRADIENT_TOLERANCE = 1e-3
#: Two values of ln p are the same if they differ by less than this, plus their rounding. It can
#: be generous: every step compares them, so a real difference soon exceeds it.
_DENSITY_TOLERANCE = 0.1
#: Their rounding is taken as this many times the precision, which allows for a long sum.
_ROUNDINGS = 100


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
    is_float = [jnp.issubdtype(kind, jnp.floating) for kind in kinds]
    if not any(is_float) or any(jnp.issubdtype(kind, jnp.complexfloating) for kind in kinds):
        raise InputError(f"the position must hold floats, not {', '.join(map(str, kinds))}")
    leaves, structure = jax.tree.flatten(tree)
    pairs = list(zip(leaves, is_float, strict=True))
    flat, unravel = ravel_pytree([leaf for leaf, moves in pairs if moves])

    def rebuild(vector: Any) -> Any:
        moved = iter(unravel(vector))
        new_leaves = [next(moved) if moves else leaf for leaf, moves in pairs]
        return jax.tree.unflatten(structure, new_leaves)

    return flat, rebuild


def handed_to(algorithm: SamplingAlgorithm, position: Any, kept: Any, key: Any) -> Any:
    """Return the algorithm's state at ``position``.

    Its caches are computed anew. What it carries from step to step, such as a momentum, is taken
    from the earlier state ``kept``.
    """

    def init(at: Any) -> Any:
        takes_key = len(inspect.signature(algorithm.init).parameters) > 1
        return algorithm.init(at, key) if takes_key else algorithm.init(at)

    state = init(position)
    position_of(state)  # This refuses a state without a position.
    if set(state._fields) <= _CACHES:
        return state
    carried = _independent_fields(init, position) - _CACHES
    if carried and type(state) is not type(kept):
        raise InputError(
            f"{type(state).__name__} carries {' and '.join(sorted(carried))} from step to step, "
            "but compose keeps only the state of its first host: put that kernel first"
        )
    return state._replace(**{name: getattr(kept, name) for name in carried})


def moved_blindly(state: Any, logdensity_fn: Callable[[Any], Any], position: Any) -> Any:
    """Return a state at ``position`` without the help of its kernel's ``init``, or refuse.

    That is possible if the state caches ``logdensity_fn``. Its values may be offset by a constant,
    but only if it also caches the gradient, whose agreement shows that the offset is constant.
    """
    name = type(state).__name__
    unknown = set(state._fields) - _CACHES - _AUXILIARY
    if unknown or "logdensity" not in state._fields or isinstance(state, EllipSliceState):
        raise InputError(f"a radial step cannot renew what {name} caches. {_ADVICE}")

    if "logdensity_grad" in state._fields:
        before, gradient = _value_and_gradient(logdensity_fn, state.position)
        after, new_gradient = _value_and_gradient(logdensity_fn, position)
        cached_gradient, rebuild = floats_of(state.logdensity_grad, position)
        deviation = jnp.abs(cached_gradient - gradient).max()
        gradients_agree = deviation <= _GRADIENT_TOLERANCE * jnp.abs(gradient).max()
        renewed = {"logdensity_grad": rebuild(new_gradient)}
    else:
        before = logdensity_fn(state.position)
        after = logdensity_fn(position)
        gradients_agree = jnp.asarray(False)
        renewed = {}
    offset = jnp.where(jnp.isfinite(before), state.logdensity - before, 0)
    rounding = _ROUNDINGS * jnp.finfo(offset.dtype).eps * jnp.abs(before)
    values_differ = jnp.abs(offset) > _DENSITY_TOLERANCE + rounding
    message = f"{name} caches another density than logdensity_fn. {_ADVICE}"
    refuse_if(values_differ & ~gradients_agree, message)
    return state._replace(position=position, logdensity=after + offset, **renewed)


def _value_and_gradient(logdensity_fn: Callable[[Any], Any], position: Any) -> tuple[Any, Any]:
    """Return ln p, and as a flat vector its gradient with respect to the position's floats."""
    x, rebuild = floats_of(position, position)
    return jax.value_and_grad(lambda vector: logdensity_fn(rebuild(vector)))(x)


def refuse_if(wrong: Any, message: str) -> None:
    """Raise an ``InputError`` if ``wrong`` is true. In compiled code, JAX wraps it in its own."""

    def refuse() -> None:
        raise InputError(message)

    def refuse_and_stop(_: Any) -> Any:
        jax.debug.callback(refuse)
        return jnp.asarray(False)

    if isinstance(wrong, jax.core.Tracer):
        # Under vmap a cond would take both branches, whereas a loop is entered only if it must be.
        jax.lax.while_loop(lambda flag: flag, refuse_and_stop, wrong)
    elif wrong:
        refuse()


def _independent_fields(init: Callable[[Any], Any], position: Any) -> set[str]:
    """Return the fields of ``init(position)`` that are not computed from the position."""
    traced, shapes = jax.make_jaxpr(init, return_shape=True)(position)
    dependent = _dependent_outputs(traced.jaxpr, [True] * len(traced.jaxpr.invars))
    fields = jax.tree.unflatten(jax.tree.structure(shapes), dependent)._asdict()
    return {name for name, flags in fields.items() if not any(jax.tree.leaves(flags))}


def _dependent_outputs(jaxpr: Any, inputs: list[bool]) -> list[bool]:
    """Tell for each output of a traced program whether it depends on an input marked True."""
    marked = {id(variable) for variable, flag in zip(jaxpr.invars, inputs, strict=True) if flag}
    for equation in jaxpr.eqns:
        flags = [id(variable) in marked for variable in equation.invars]
        if equation.primitive.name == "jit":
            flags = _dependent_outputs(equation.params["jaxpr"].jaxpr, flags)
        else:
            flags = [any(flags)] * len(equation.outvars)
        marked |= {id(out) for out, flag in zip(equation.outvars, flags, strict=True) if flag}
    return [id(variable) in marked for variable in jaxpr.outvars]
