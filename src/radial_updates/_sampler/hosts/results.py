"""Draws of the flat vector as named variables, and those as ArviZ data."""

from collections.abc import Mapping, Sequence
from typing import Any

import arviz
import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.export import arviz_data
from radial_updates._sampler.hosts.translation import Reporter, Translation, Variables, split
from radial_updates._types import Array

#: The variables are computed this many numbers at a time, so that they are held only once.
_CHUNK = 2**18
#: The most numbers that a warning quotes of one variable.
_QUOTED = 50


def tabulate(host: Translation, report: Reporter, example: Variables, draws: Array) -> Variables:
    """Return what is reported at each draw. It may overwrite them, as they can be as large."""
    (chains, count, dim), places = draws.shape, {}
    if set(host.coordinates) <= set(example):
        draws.flags.writeable = True
        places = split(draws, {name: (len(group),) for name, group in host.coordinates.items()})
    table = {}
    for name, one in example.items():
        shape = chains, count, *one.shape[1:]
        fits = name in places and places[name].shape[-1] == one.size and one.dtype == float
        table[name] = places[name].reshape(shape) if fits else np.empty(shape, one.dtype)
    step = 1 + _CHUNK // (dim + sum(one.size for one in example.values()))
    for chain in range(chains):
        for begin in range(0, count, step):
            chunk = chain, slice(begin, begin + step)
            for name, values in report(draws[chunk].copy()).items():
                table[name][chunk] = values
    return table


def as_initvals(host: Translation, x: Array) -> str:
    """Return a point in the words in which a user can start there."""
    found = host.reporter(list(host.coordinates), 0)(np.array([x]))
    values = {name: one[0].tolist() for name, one in found.items() if one.size <= _QUOTED}
    return f"initvals={values}"


def to_arviz(host: Translation, table: Variables, terms: Sequence[str], stats: Variables) -> Any:
    """Return ArviZ data with the host's labels."""
    groups = {
        "posterior": {name: values for name, values in table.items() if name not in terms},
        "log_likelihood": {name: table[name] for name in terms},
        "sample_stats": stats,
    }
    groups = {name: _labelled(group) for name, group in (groups | host.data).items()}
    try:
        dims = {
            name: list(map(_label, [axes] if isinstance(axes, str) else axes))
            for name, axes in host.dims.items()
        }
        return arviz_data(groups, coords=_labelled(host.coords), dims=_labelled(dims))
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"dims and coords do not fit the variables: {error}") from None


def _labelled(values: Mapping[str, Any]) -> Variables:
    return {_label(name): value for name, value in values.items()}


def _label(name: Any) -> Any:
    """From ArviZ 1 on, a slash divides groups, so scopes are written as PyMC writes them."""
    is_kept = arviz.__version__.startswith("0.") or not isinstance(name, str)
    return name if is_kept else name.replace("/", "::")
