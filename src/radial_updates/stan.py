"""Sample a Stan model in one call."""

import json
import os
import time
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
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
    given_values,
)
from radial_updates._sampler.keywords import explaining_keywords
from radial_updates._sampler.model.stan import constrain, native
from radial_updates._sampler.options import Folder
from radial_updates._types import Array

try:
    import bridgestan
    import stanio

    from radial_updates._sampler.hosts.posterior import Blocks, Settings, posterior
except ImportError as error:
    raise ImportError("radial_updates.stan needs the extra radial-updates[stan]") from error

__all__ = ["sample"]

#: Stan starts within this distance of zero, in each unconstrained coordinate.
_JITTER = 2.0


@explaining_keywords
def sample(
    model: Any,
    *,
    draws: int = 2000,
    chains: int = 4,
    warmup: int = 2000,
    seed: int | np.random.Generator | None = None,
    initvals: Any = None,
    blocks: Blocks | None = None,
    var_names: Sequence[str] | None = None,
    log_likelihood: bool | str = False,
    dims: Mapping[str, Sequence[str]] | None = None,
    coords: Mapping[str, Any] | None = None,
    progress: bool = True,
    thin: int = 1,
    checkpoint: Folder | None = None,
    max_seconds: float | None = None,
    cores: int | None = None,
) -> Any:
    """Draw from the posterior of a Stan program, and return ArviZ data as from CmdStanPy.

    Args:
        model: A ``bridgestan.StanModel``. Chains run in threads if it was built for them.
        draws, chains, warmup, seed, progress: As in ``radial_updates.sample``.
        thin, checkpoint, max_seconds, cores: Likewise. The result may then hold no draws yet.
        initvals: As CmdStanPy's ``inits``: a dict or JSON file with some parameters, a list of one
            for each chain, or the half-width of the range of random starts.
        blocks: Groups of parameters that each get a radius, as ``["beta", ["mu", "z[0]"]]``.
        var_names: The variables to keep; by default all.
        log_likelihood: The generated quantity that holds it. True stands for ``"log_lik"``.
        dims: The names of a variable's axes.
        coords: The labels along each named axis.
    """
    began = time.monotonic()
    if not isinstance(model, bridgestan.StanModel):
        raise InputError(
            f"sample needs a bridgestan.StanModel, not {type(model).__name__}: build one with "
            "stanli.bridgestan_model(stan_file=..., data=...)"
        )
    if log_likelihood is True:
        log_likelihood = "log_lik"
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
    return posterior(_Stan(model, dims or {}, coords or {}), settings)


class _Stan(Translation):
    """A Stan model, reached through BridgeStan's interface."""

    how_to_bound = "declare the bound on the parameter or use `target += negative_infinity()`"

    def __init__(self, stan: Any, dims: Any, coords: Any) -> None:
        # The slice is empty if the parameters have no freedom, as a simplex of one element.
        check_latent(stan.param_names()[: stan.param_unc_num()])
        self._stan = stan
        self._parameters = _layout(stan.param_names())
        labels = stan.param_unc_names()
        coordinates = {
            name: self._coordinate_names(unconstrained, labels)
            for name, unconstrained in _layout(labels).items()
        }
        variables = list(_layout(stan.param_names(include_tp=True, include_gq=True)))
        super().__init__(
            native(stan), coordinates, variables, terms=variables, dims=dims, coords=coords
        )

    def _coordinate_names(self, unconstrained: Any, labels: list[str]) -> list[str]:
        """Return the names of a parameter's coordinates, in the order in which x holds them.

        Stan's own labels always run column by column, but only a matrix is stored that way.
        """
        if unconstrained.dtype() != np.float64:
            return labels[unconstrained.start_idx : unconstrained.end_idx]
        indices = np.moveaxis(np.indices(unconstrained.dimensions), 0, -1)
        if self._is_stored_by_columns(unconstrained):
            indices = indices.swapaxes(-2, -3)
        in_order = indices.reshape(unconstrained.num_elts(), -1).tolist()
        return [f"{unconstrained.name}{index or ''}" for index in in_order]

    def _is_stored_by_columns(self, unconstrained: Any) -> bool:
        """Tell a matrix from an array of the same shape, which is stored row by row.

        The second coordinate is changed. Only in a matrix does the element [0, 1] stay as it was.
        """
        parameter = self._parameters[unconstrained.name]
        shape = unconstrained.dimensions
        if len(shape) < 2 or shape != parameter.dimensions or min(shape[-2:]) < 2:
            return False
        points = np.full((2, self._stan.param_unc_num()), 0.5)
        points[1, unconstrained.start_idx + 1] = 1.0
        before, after = parameter.extract_reshape(constrain(self._stan, points))
        return bool(before.flat[1] == after.flat[1])

    def starter(self, given: Any) -> Starter:
        if isinstance(given, Real) and 0 <= float(given) < np.inf:
            return lambda noise, rng: float(given) * noise
        if isinstance(given, str | os.PathLike):
            given = _read_initvals(given)
        if isinstance(given, Mapping):
            # Stan does not list a variable of size zero.
            given = {
                name: value
                for name, value in given.items()
                if name in self.variables or not _is_empty(value)
            }
        given = given_values(given, self.variables)
        values = self._flat_values(given)
        is_given = np.array(
            [name in given for name, group in self.coordinates.items() for _ in group]
        )

        def start(noise: Array, rng: np.random.Generator) -> Array:
            x = _JITTER * noise
            if not is_given.any():
                return x
            drawn = constrain(self._stan, x[None])[0]
            point = np.where(np.isnan(values), drawn, values)
            try:
                return np.where(is_given, self._stan.param_unconstrain(point), x)
            except RuntimeError as error:
                # A bound may depend on a parameter that was drawn, so another attempt may succeed.
                # Only the last attempt has no noise.
                if noise.any():
                    return x * np.nan
                raise InputError(f"Stan cannot start from initvals: {error}") from None

        return start

    def _flat_values(self, given: Variables) -> Array:
        """Return Stan's vector of constrained parameters, with NaN for those that are not given."""
        values = np.full(self._stan.param_num(), np.nan)
        for name, parameter in self._parameters.items():
            if name not in given:
                continue
            if parameter.dtype() != np.float64:
                raise InputError(f"initvals cannot set {name}, which is complex or a tuple")
            value = per_coordinate(f"initvals[{name!r}]", given[name], parameter.dimensions)
            values[parameter.start_idx : parameter.end_idx] = value.ravel("F")
        return values

    def blame(self, x: Array) -> str:
        try:
            return f"the log density is {self._stan.log_density(x)}"
        except RuntimeError as error:
            return str(error).strip()

    def reporter(self, names: Sequence[str], seed: int) -> Reporter:
        # Transformed parameters and generated quantities are asked for only if they are wanted.
        for transformed, generated in ((False, False), (True, False), (True, True)):
            layout = _layout(self._stan.param_names(include_tp=transformed, include_gq=generated))
            if set(names) <= set(layout):
                break
        rng = self._stan.new_rng(seed) if generated else None

        def report(points: Array) -> Variables:
            reasons: list[str] = []
            table = constrain(self._stan, points, transformed, rng, reasons.append)
            self.gaps += reasons
            for name in names if reasons else ():
                if np.isnan(table[:, layout[name].start_idx : layout[name].end_idx]).any():
                    self.incomplete.add(name)
            return {name: layout[name].extract_reshape(table) for name in names}

        return report


def _read_initvals(path: str | os.PathLike[str]) -> Any:
    try:
        return json.loads(Path(path).read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"initvals cannot be read from {path}: {error}") from None


def _is_empty(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_empty, value))
    return getattr(value, "size", None) == 0


def _layout(labels: Sequence[str]) -> Variables:
    """Return each variable's shape, type and place among Stan's columns."""
    return stanio.parse_header(",".join(labels))
