"""Sample a PyMC model in one call."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from radial_updates._arrays import per_coordinate
from radial_updates._errors import InputError
from radial_updates._sampler.hosts.translation import (
    Reporter,
    Starter,
    Translation,
    Variables,
    check_latent,
    elements,
    given_values,
    not_finite,
    split,
)
from radial_updates._sampler.model.functions import PointModel
from radial_updates._types import Array

try:
    import pymc
    import pytensor
    from pymc.backends.arviz import (
        coords_and_dims_for_inferencedata,
        find_constants,
        find_observations,
    )
    from pymc.initial_point import make_initial_point_fn
    from pymc.logprob.utils import ParameterValueError
    from pymc.pytensorf import join_nonshared_inputs, rewrite_pregrad
    from pytensor.gradient import NullTypeGradError
    from pytensor.tensor.rewriting.shape import ShapeFeature

    from radial_updates._sampler.hosts.posterior import Blocks, Settings, posterior
except ImportError as error:
    raise ImportError("radial_updates.pymc needs the extra radial-updates[pymc]") from error

__all__ = ["sample"]

#: PyMC's own samplers start within this distance of its initial point, in each coordinate.
_JITTER = 1.0
#: Compiled functions take their arrays in order, and unchecked.
_DIRECT = {"on_unused_input": "ignore", "trust_input": True, "point_fn": False}


def sample(
    model: Any = None,
    *,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 2000,
    seed: int | np.random.Generator | None = None,
    initvals: Any = None,
    blocks: Blocks | None = None,
    var_names: Sequence[str] | None = None,
    log_likelihood: bool | str = False,
    progress: bool = True,
) -> Any:
    """Draw from the posterior of a PyMC model, and return ArviZ data as ``pymc.sample`` does.

    Args:
        model: A model whose free variables are all continuous. By default, that of the
            enclosing ``with pymc.Model():``.
        draws, chains, warmup, seed, progress: As in ``radial_updates.sample``.
        initvals: As for ``pymc.sample``: where some variables start, or a list of that for each
            chain. PyMC's jitter is added.
        blocks: Groups of variables that each get a radius, as ``["beta", ["mu", "z[0]"]]``.
        var_names: The variables to keep; by default all.
        log_likelihood: Whether to add its terms, for all observed variables or the one named.
    """
    model = pymc.Model.get_context(error_if_none=False) if model is None else model
    if not isinstance(model, pymc.Model):
        raise InputError(
            f"sample needs a pymc.Model, not {model!r}: pass one, or call it inside "
            "`with pymc.Model():`. The number of draws is given as draws=..."
        )
    settings = Settings(
        draws, chains, warmup, seed, initvals, blocks, var_names, log_likelihood, progress
    )
    return posterior(_PyMC(model), settings)


class _PyMC(Translation):
    def __init__(self, model: Any) -> None:
        self._pymc = model
        self._values = values = {rv.name: model.rvs_to_values[rv] for rv in model.free_RVs}
        discrete = model.discrete_value_vars
        check_latent(list(values), [name for name, value in values.items() if value in discrete])
        if narrow := [name for name, value in values.items() if value.dtype != "float64"]:
            raise InputError(f"{narrow[0]} needs 64 bits: set pytensor.config.floatX = 'float64'")
        point = self._initial_points({})(0)
        self._shapes = {name: point[value.name].shape for name, value in values.items()}
        self._check(self._flat(point))
        names = [variable.name for variable in model.free_RVs + model.deterministics]
        coords, dims = coords_and_dims_for_inferencedata(model)
        data = {"observed_data": find_observations(model), "constant_data": find_constants(model)}
        terms, density = [rv.name for rv in model.observed_RVs], _Density(model, point)
        super().__init__(density, elements(self._shapes), names, terms, dims, coords, data)

    def starter(self, given: Any) -> Starter:
        if isinstance(given, Mapping):
            given = {getattr(key, "name", key): value for key, value in given.items()}
        shapes = {value.name: self._shapes[name] for name, value in self._values.items()}
        given = given_values(given, list(dict.fromkeys([*self.variables, *shapes])))
        if given:
            own = self._initial_points({}, return_transformed=False)(0)
            shapes |= {name: value.shape for name, value in own.items()}
        overrides = {name: value for name, value in given.items() if name in shapes}
        for name, value in overrides.items():
            if not isinstance(value, str | pytensor.graph.Variable):
                overrides[name] = per_coordinate(f"initvals[{name!r}]", value, shapes[name])
        points = self._initial_points(overrides)
        return lambda noise, rng: self._flat(points(rng.integers(2**31))) + _JITTER * noise

    def blame(self, x: Array) -> str:
        try:
            return not_finite(self._checked(x)())
        except ParameterValueError as error:
            return str(error).partition("\n")[0]

    def reporter(self, names: Sequence[str], seed: int) -> Reporter:
        model, terms = self._pymc, [name for name in names if name in self.terms]
        kept = [name for name in names if name not in terms]
        outputs = model.replace_rvs_by_values([model[name] for name in kept])
        outputs += model.logp([model[name] for name in terms], sum=False) if terms else []
        function = self._compile(outputs, random_seed=seed)

        def report(points: Array) -> Variables:
            parts = split(np.ascontiguousarray(points), self._shapes).values()
            rows = [function(*[part[row, ...] for part in parts]) for row in range(len(points))]
            return dict(zip(kept + terms, map(np.array, zip(*rows, strict=True)), strict=True))

        return report

    def _initial_points(self, overrides: Variables, **options: bool) -> Callable[[Any], Variables]:
        """Return the function that gives PyMC's initial point for a seed."""
        try:
            with np.errstate(all="ignore"):
                points = make_initial_point_fn(model=self._pymc, overrides=overrides, **options)
                points(0)
        except (AssertionError, IndexError, TypeError, ValueError) as error:
            cause = str(error).partition("\n")[0]
            raise InputError(f"PyMC finds no initial point; check initvals: {cause}") from error
        return points

    def _flat(self, point: Variables) -> Array:
        return np.concatenate([np.ravel(point[value.name]) for value in self._values.values()])

    def _compile(self, outputs: list[Any], **options: Any) -> Any:
        inputs = list(self._values.values())
        return self._pymc.compile_fn(outputs, inputs=inputs, **_DIRECT, **options)

    def _checked(self, x: Array) -> Callable[[], Variables]:
        """Return what computes each ln p at x in NumPy, which checks every index."""
        model = self._pymc
        names = [variable.name for variable in model.basic_RVs + model.potentials]
        outputs = model.logp(sum=False) + model.replace_rvs_by_values(model.deterministics)
        plain = partial(pytensor.config.change_flags, mode="FAST_COMPILE", cxx="")
        with plain():
            function = self._compile(outputs)

        def terms() -> Variables:
            with plain(), np.errstate(all="ignore"):
                return dict(zip(names, function(*split(x, self._shapes).values()), strict=False))

        return terms

    def _check(self, x: Array) -> None:
        """Refuse what compiled code would compute in silence. Other errors show in it too."""
        terms = self._checked(x)
        try:
            first, *others = (terms() for _ in range(3))
        except IndexError as error:
            cause = str(error).partition("\n")[0]
            raise InputError(f"the model uses an index that is out of range: {cause}") from error
        except Exception:
            return
        for name, term in first.items():
            if not all(np.allclose(term, other[name], equal_nan=True) for other in others):
                raise InputError(f"ln p of {name} is random, but MCMC needs all the data at once")


class _Density(PointModel):
    """The ln p that PyMC compiles for its own samplers: alone, and with its gradient."""

    def __init__(self, model: Any, point: Variables) -> None:
        (logp,), x = join_nonshared_inputs(point, [model.logp()], model.value_vars)
        alone = model.compile_fn([logp], inputs=[x], **_DIRECT)
        super().__init__(partial(_potential, alone))
        # Unless they know the shapes, PyMC 5's rewrites never end on some laws, as a truncated t.
        graph = pytensor.graph.FunctionGraph(
            outputs=[logp], features=[ShapeFeature()], copy_inputs=False, copy_orphans=False
        )
        with suppress(NotImplementedError, NullTypeGradError):
            (stable,) = rewrite_pregrad(graph).outputs
            slope = pytensor.grad(stable, x, disconnected_inputs="ignore")
            both = model.compile_fn([stable, slope], inputs=[x], **_DIRECT)
            self._both = PointModel(partial(_potential, both), True)
            self.has_gradient, self.cost_of_both = True, 1

    def evaluate(self, points: Array, values: Array | None, slopes: Array | None) -> None:
        PointModel.evaluate(self if slopes is None else self._both, points, values, slopes)


def _potential(log_density: Any, x: Array) -> Any:
    try:
        value, *slope = log_density(x)
    except ParameterValueError:  # Inside a scan, PyMC's checks raise rather than give -inf.
        return math.inf
    return (-float(value), -slope[0]) if slope else -float(value)
