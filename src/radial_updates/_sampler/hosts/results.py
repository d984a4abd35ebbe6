"""Turn draws of the flat vector into the host's named variables, and those into ArviZ data."""

from collections.abc import Mapping, Sequence
from typing import Any

import arviz
import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.export import arviz_data
from radial_updates._sampler.hosts.translation import Reporter, Translation, Variables, split
from radial_updates._types import Array

#: The variables are computed this many numbers at a time, which takes only 2 MB of extra memory.
_CHUNK = 2**18
#: A warning leaves out variables with more numbers than this, which would fill the screen.
_QUOTED = 50


def tabulate(host: Translation, report: Reporter, example: Variables, draws: Array) -> Variables:
    """Return the reported variables at each draw. To save memory, this may overwrite ``draws``.

    ``example`` is the report of one point, from which the shapes and types are taken.
    """
    chains, count, dim = draws.shape
    table = _allocate(host, example, draws)
    numbers_per_draw = dim + sum(value.size for value in example.values())
    step = 1 + _CHUNK // numbers_per_draw
    for chain in range(chains):
        for begin in range(0, count, step):
            rows = slice(begin, begin + step)
            for name, values in report(draws[chain, rows].copy()).items():
                table[name][chain, rows] = values
    return table


def _allocate(host: Translation, example: Variables, draws: Array) -> Variables:
    """Return an array for each variable. Where it fits, that is the variable's part of ``draws``.

    The draws are reused only if all latent variables are kept. Otherwise a small part would keep
    the whole array in memory.
    """
    parts: Variables = {}
    if set(host.coordinates) <= set(example):
        draws.flags.writeable = True
        parts = split(draws, {name: (len(group),) for name, group in host.coordinates.items()})
    table = {}
    for name, value in example.items():
        shape = (*draws.shape[:2], *value.shape[1:])
        if name in parts and parts[name].shape[-1] == value.size and value.dtype == float:
            table[name] = parts[name].reshape(shape)
        else:
            table[name] = np.empty(shape, value.dtype)
    return table


def as_initvals(host: Translation, x: Array) -> str:
    """Return the text of the argument ``initvals`` that would start a chain at x."""
    report = host.reporter(list(host.coordinates), 0)
    variables = report(np.array([x]))
    values = {name: rows[0].tolist() for name, rows in variables.items() if rows.size <= _QUOTED}
    return f"initvals={values}"


def to_arviz(host: Translation, table: Variables, terms: Sequence[str], stats: Variables) -> Any:
    """Return ArviZ data with the host's labels. ``terms`` names the log-likelihood's variables."""
    groups = {
        "posterior": {name: values for name, values in table.items() if name not in terms},
        "log_likelihood": {name: table[name] for name in terms},
        "sample_stats": stats,
    }
    groups = {name: _labelled(group) for name, group in (groups | host.data).items()}
    try:
        dims = {name: _axis_labels(axes) for name, axes in host.dims.items()}
        return arviz_data(groups, coords=_labelled(host.coords), dims=_labelled(dims))
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"dims and coords do not fit the variables: {error}") from None


def _axis_labels(axes: Sequence[str]) -> list[Any]:
    if isinstance(axes, str):
        axes = [axes]
    return [_label(axis) for axis in axes]


def _labelled(values: Mapping[str, Any]) -> Variables:
    return {_label(name): value for name, value in values.items()}


def _label(name: Any) -> Any:
    """Return a name that ArviZ accepts.

    From ArviZ 1 on, a slash separates groups, so the scope in ``a/b`` becomes ``a::b`` as in PyMC.
    """
    if arviz.__version__.startswith("0.") or not isinstance(name, str):
        return name
    return name.replace("/", "::")
