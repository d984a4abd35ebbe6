"""Sample a PyMC model in one call."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radial_updates._errors import InputError

try:
    import jax
    import pymc
    from pymc.backends.arviz import (
        coords_and_dims_for_inferencedata,
        find_constants,
        find_observations,
    )
    from pymc.initial_point import make_initial_point_fn
    from pymc.logprob.utils import local_check_parameter_to_ninf_switch
    from pymc.util import get_default_varnames
    from pytensor.graph.rewriting.basic import in2out
    from pytensor.graph.rewriting.utils import rewrite_graph
    from pytensor.scalar.math import Erfcx

    from radial_updates._hosts.model import (
        Blocks,
        Model,
        Variables,
        check_initvals,
        compiling,
        posterior,
        refuse_discrete,
    )
except ImportError as error:
    raise ImportError("radial_updates.pymc needs the extra radial-updates[pymc]") from error

__all__ = ["sample"]

#: PyMC's own samplers start within this distance of its initial point, in each coordinate.
_JITTER = 1.0


def sample(
    model: Any = None,
    *,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 2000,
    seed: int | np.random.Generator | None = None,
    initvals: Mapping[str, ArrayLike] | None = None,
    blocks: Blocks | None = None,
    progress: bool = True,
) -> Any:
    """Draw from the posterior of a PyMC model, and return ArviZ data as ``pymc.sample`` does.

    Args:
        model: A model whose free variables are all continuous. By default, that of the
            enclosing ``with pymc.Model():``.
        draws: Draws per chain.
        chains: Independent chains.
        warmup: Steps per chain that tune it and are thrown away.
        seed: A number or a NumPy generator.
        initvals: Where some variables start, on their own scale, as with ``initval`` in the model.
            The others start at random near PyMC's initial point.
        blocks: Groups of variables that each get a radius, as ``["beta", ["mu", "z[0]"]]``.
        progress: Show a bar if standard error is a terminal.
    """
    model = pymc.Model.get_context(error_if_none=False) if model is None else model
    if not isinstance(model, pymc.Model):
        raise InputError(
            f"sample needs a pymc.Model, not {model!r}: pass one, or call it inside "
            "`with pymc.Model():`. The number of draws is given as draws=..."
        )
    return posterior(
        _translate(model, initvals or {}),
        draws=draws,
        chains=chains,
        warmup=warmup,
        seed=seed,
        blocks=blocks,
        progress=progress,
    )


def _translate(model: Any, initvals: Mapping[Any, ArrayLike]) -> Model:
    values = {rv.name: model.rvs_to_values[rv] for rv in model.free_RVs}
    refuse_discrete([name for name, value in values.items() if value in model.discrete_value_vars])
    if narrow := [name for name, value in values.items() if value.dtype != "float64"]:
        raise InputError(f"{narrow[0]} needs 64 bits: set pytensor.config.floatX = 'float64'")
    given = {getattr(key, "name", key): value for key, value in initvals.items()}
    try:
        overrides = {name: value for name, value in given.items() if name in values}
        with np.errstate(all="ignore"):
            point = make_initial_point_fn(model=model, overrides=overrides)(0)
    except (AssertionError, TypeError, ValueError) as error:
        raise InputError(f"PyMC finds no initial point; check initvals: {error}") from error
    start = {name: point[value.name] for name, value in values.items()}
    check_initvals(given, start)
    for rv, value in model.rvs_to_initial_values.items():
        if value is not None and not isinstance(value, str):
            given.setdefault(rv.name, value)

    def compiled(outputs: Variables) -> Callable[[Variables], Variables]:
        function = _jaxified(list(values.values()), list(outputs.values()))
        return lambda point: dict(zip(outputs, function(*map(point.get, values)), strict=True))

    def terms(point: Variables) -> Variables:
        names = [variable.name for variable in model.basic_RVs + model.potentials]
        each = [_with_checks(term, model) for term in model.logp(sum=False)]
        return compiled(dict(zip(names, each, strict=True)))(point)

    potential = compiled({"V": -_with_checks(model.logp(), model)})
    reported = get_default_varnames(model.unobserved_value_vars, include_transformed=False)
    coords, dims = coords_and_dims_for_inferencedata(model)
    return Model(
        start=start,
        jitter={name: 0.0 if name in given else _JITTER for name in values},
        potential_at=lambda point: potential(point)["V"],
        report=compiled({variable.name: variable for variable in reported}),
        terms=terms,
        data={"observed_data": find_observations(model), "constant_data": find_constants(model)},
        dims=dims,
        coords=coords,
    )


def _with_checks(logp: Any, model: Any) -> Any:
    """Make ln p = -inf where a parameter is out of range, as it is for ``pymc.sample``.

    PyMC's translation to JAX drops these checks, so a probability could grow beyond 1.
    """
    if not model.check_bounds:
        return logp
    checks = in2out(local_check_parameter_to_ninf_switch)
    return rewrite_graph(logp, include=(), custom_rewrite=checks)


def _jaxified(inputs: list[Any], outputs: list[Any]) -> Callable[..., Any]:
    """Return a PyTensor graph as a JAX function."""
    # PyTensor's JAX backend changes JAX's default precision when it is imported.
    default = jax.config.values["jax_enable_x64"]
    try:
        from pymc.sampling.jax import get_jaxified_graph
        from pytensor.link.jax.dispatch import jax_funcify
    finally:
        if jax.config.values["jax_enable_x64"] != default:
            jax.config.update("jax_enable_x64", default)
    # Truncated and censored normal laws need this, for which PyTensor 2 asks for TensorFlow's.
    jax_funcify.register(Erfcx)(lambda op, **_: jax.scipy.special.erfcx)
    try:
        with compiling():
            return get_jaxified_graph(inputs, outputs)
    except InputError:
        raise
    except ValueError as error:  # as for a minibatch, which draws random numbers
        raise InputError(f"JAX cannot compile the model: {error}") from error
