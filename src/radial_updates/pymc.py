"""Sample a PyMC model in one call."""

import time
from collections.abc import Callable, Mapping, Sequence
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
from radial_updates._sampler.keywords import explaining_keywords
from radial_updates._sampler.options import Folder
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
    from pymc.pytensorf import find_rng_nodes, replace_rng_nodes, reseed_rngs

    from radial_updates._sampler.hosts.posterior import Blocks, Settings, posterior
    from radial_updates._sampler.hosts.pymc_cache import cache_of, describe_values
    from radial_updates._sampler.hosts.pymc_density import DIRECT, Density, fixed_lengths
except ImportError as error:
    raise ImportError("radial_updates.pymc needs the extra radial-updates[pymc]") from error

__all__ = ["sample"]

#: PyMC's own samplers start within this distance of its initial point, in each coordinate.
_JITTER = 1.0


@explaining_keywords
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
    thin: int = 1,
    checkpoint: Folder | None = None,
    max_seconds: float | None = None,
    cores: int | None = None,
) -> Any:
    """Draw from the posterior of a PyMC model, and return ArviZ data as ``pymc.sample`` does.

    A further call on the same model compiles nothing, if only ``pymc.set_data`` has changed it.

    Args:
        model: A model whose free variables are all continuous. By default, that of the
            enclosing ``with pymc.Model():``.
        draws, chains, warmup, seed, progress, thin, checkpoint, max_seconds, cores: As in
            ``radial_updates.sample``.
        initvals: As for ``pymc.sample``: where some variables start, or a list of that for each
            chain. PyMC's jitter is added.
        blocks: Groups of variables that each get a radius, as ``["beta", ["mu", "z[0]"]]``.
        var_names: The variables to keep; by default all.
        log_likelihood: Whether to add its terms, for all observed variables or the one named.
    """
    began = time.monotonic()
    if model is None:
        model = pymc.Model.get_context(error_if_none=False)
    if not isinstance(model, pymc.Model):
        raise InputError(
            f"sample needs a pymc.Model, not {model!r}: pass one, or call it inside "
            "`with pymc.Model():`. The number of draws is given as draws=..."
        )
    settings = Settings(
        draws=draws,
        chains=chains,
        warmup=warmup,
        seed=seed,
        initvals=initvals,
        blocks=blocks,
        var_names=var_names,
        log_likelihood=log_likelihood,
        progress=progress,
        thin=thin,
        checkpoint=checkpoint,
        max_seconds=max_seconds,
        cores=cores,
        began=began,
    )
    return posterior(_PyMC(model), settings)


class _PyMC(Translation):
    """A PyMC model. Its "value variables" are the unconstrained forms of its free variables."""

    def __init__(self, model: Any) -> None:
        self._pymc = model
        self._values = {rv.name: model.rvs_to_values[rv] for rv in model.free_RVs}
        self._check_types()
        self._cache = cache_of(model)
        point = self._initial_point_function({})(0)
        self._shapes = {name: point[value.name].shape for name, value in self._values.items()}
        self._check_terms(self._flat(point))
        shapes = {value: self._shapes[name] for name, value in self._values.items()}
        density = self._cache.get("density", fixed_lengths(shapes), partial(Density, model, shapes))
        coords, dims = coords_and_dims_for_inferencedata(model)
        data = {"observed_data": find_observations(model), "constant_data": find_constants(model)}
        super().__init__(
            density.model(shapes),
            elements(self._shapes),
            variables=[variable.name for variable in model.free_RVs + model.deterministics],
            terms=[rv.name for rv in model.observed_RVs],
            dims=dims,
            coords=coords,
            data=data,
        )

    def starter(self, given: Any) -> Starter:
        initial_point = self._initial_point_function(self._overrides(given))

        def start(noise: Array, rng: np.random.Generator) -> Array:
            point = initial_point(rng.integers(2**31))
            return self._flat(point) + _JITTER * noise

        return start

    def _overrides(self, given: Any) -> Variables:
        """Return one chain's ``initvals`` by name, with numbers brought to their variable's shape.

        As in PyMC, a key may be a variable or the name of its unconstrained form, and a value may
        be a strategy such as ``"prior"`` or a symbolic expression.
        """
        if isinstance(given, Mapping):
            given = {getattr(key, "name", key): value for key, value in given.items()}
        shapes = {value.name: self._shapes[name] for name, value in self._values.items()}
        known = list(dict.fromkeys([*self.variables, *shapes]))
        given = given_values(given, known)
        if given:
            constrained = self._initial_point_function({}, return_transformed=False)(0)
            shapes |= {name: value.shape for name, value in constrained.items()}
        overrides = {name: value for name, value in given.items() if name in shapes}
        for name, value in overrides.items():
            if not isinstance(value, str | pytensor.graph.Variable):
                overrides[name] = per_coordinate(f"initvals[{name!r}]", value, shapes[name])
        return overrides

    def blame(self, x: Array) -> str:
        try:
            return not_finite(self._terms_function(x)())
        except ParameterValueError as error:
            return _first_line(error)

    def reporter(self, names: Sequence[str], seed: int) -> Reporter:
        model = self._pymc
        terms = [name for name in names if name in self.terms]
        kept = [name for name in names if name not in terms]

        def build() -> Any:
            outputs = model.replace_rvs_by_values([model[name] for name in kept])
            if terms:
                outputs += model.logp([model[name] for name in terms], sum=False)
            # A deterministic may be random. Its generators are not to be those of the model.
            outputs = replace_rng_nodes(outputs)
            return self._compile(outputs), find_rng_nodes(outputs)

        function, generators = self._cache.get("reporter", list(names), build)
        reseed_rngs(generators, seed)

        def report(points: Array) -> Variables:
            parts = split(np.ascontiguousarray(points), self._shapes).values()
            rows = [function(*[part[row, ...] for part in parts]) for row in range(len(points))]
            columns = map(np.array, zip(*rows, strict=True))
            return dict(zip(kept + terms, columns, strict=True))

        return report

    def _initial_point_function(
        self, overrides: Variables, **options: bool
    ) -> Callable[[Any], Variables]:
        """Return the function that gives PyMC's initial point for a seed."""
        build = partial(make_initial_point_fn, model=self._pymc, overrides=overrides, **options)
        try:
            with np.errstate(all="ignore"):
                key = (describe_values(overrides), options)
                function: Callable[[Any], Variables] = self._cache.get("start", key, build)
                function(0)
        except (AssertionError, IndexError, TypeError, ValueError) as error:
            cause = _first_line(error)
            raise InputError(f"PyMC finds no initial point; check initvals: {cause}") from error
        return function

    def _flat(self, point: Variables) -> Array:
        return np.concatenate([np.ravel(point[value.name]) for value in self._values.values()])

    def _compile(self, outputs: list[Any]) -> Any:
        inputs = list(self._values.values())
        return self._pymc.compile_fn(outputs, inputs=inputs, **DIRECT)

    def _terms_function(self, x: Array) -> Callable[[], Variables]:
        """Return a function that gives each variable's ln p at x. NumPy checks every index."""
        model = self._pymc
        names = [variable.name for variable in model.basic_RVs + model.potentials]
        in_numpy = partial(pytensor.config.change_flags, mode="FAST_COMPILE", cxx="")

        def build() -> Any:
            outputs = model.logp(sum=False) + model.replace_rvs_by_values(model.deterministics)
            with in_numpy():
                return self._compile(outputs)

        function = self._cache.get("terms", None, build)

        def terms() -> Variables:
            with in_numpy(), np.errstate(all="ignore"):
                results = function(*split(x, self._shapes).values())
            # The deterministics come last. They are computed only to have their indices checked.
            return dict(zip(names, results, strict=False))

        return terms

    def _check_types(self) -> None:
        """Refuse free variables that are discrete, or have fewer than 64 bits."""
        discrete_values = self._pymc.discrete_value_vars
        discrete = [name for name, value in self._values.items() if value in discrete_values]
        check_latent(list(self._values), discrete)
        for name, value in self._values.items():
            if value.dtype != "float64":
                raise InputError(f"{name} needs 64 bits: set pytensor.config.floatX = 'float64'")

    def _check_terms(self, x: Array) -> None:
        """Refuse an index out of range and a random ln p, which compiled code would not notice."""
        terms = self._terms_function(x)
        try:
            first, *others = (terms() for _ in range(3))
        except IndexError as error:
            cause = _first_line(error)
            raise InputError(f"the model uses an index that is out of range: {cause}") from error
        except Exception:
            return  # If another error is real, the compiled code raises it too.
        for name, term in first.items():
            if not all(np.allclose(term, other[name], equal_nan=True) for other in others):
                raise InputError(f"ln p of {name} is random, but MCMC needs all the data at once")


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]
