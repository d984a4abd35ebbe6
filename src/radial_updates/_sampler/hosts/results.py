"""Turn draws of the flat vector into the host's named variables, and those into ArviZ data."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import arviz
import numpy as np

from radial_updates._errors import InputError
from radial_updates._sampler.export import arviz_data
from radial_updates._sampler.hosts.translation import Reporter, Translation, Variables, split
from radial_updates._types import Array

#: The variables are computed this many numbers at a time, which takes only 2 MB of extra memory.
_CHUNK = 2**18
#: Up to so many bytes of draws, a second copy matters less than the time that avoiding it takes.
_SMALL = 2**24
#: A warning leaves out variables with more numbers than this, which would fill the screen.
_QUOTED = 50


def spare_room(host: Translation, kept: Variables, draws: Array) -> Variables:
    """Return for each latent variable that fits there its part of ``draws``, to save memory.

    ``kept`` is the report of one point. The draws are reused only if it has all latent variables.
    Otherwise a small part would keep the whole array in memory.
    """
    if draws.nbytes <= _SMALL or not set(host.coordinates) <= set(kept):
        return {}
    draws.flags.writeable = True
    parts = split(draws, {name: (len(group),) for name, group in host.coordinates.items()})
    return {
        name: part.reshape(*draws.shape[:2], *kept[name].shape[1:])
        for name, part in parts.items()
        if part.shape[-1] == kept[name].size and kept[name].dtype == float
    }


def tabulate(report: Reporter, example: Variables, draws: Array, spare: Variables) -> Variables:
    """Return the reported variables at each draw, with the shapes and types of ``example``.

    Those in ``spare`` are only given their room. ``overwrite`` fills it, once nothing can fail.
    """
    table = {
        name: np.empty((*draws.shape[:2], *value.shape[1:]), value.dtype)
        for name, value in example.items()
        if name not in spare
    }
    _fill(table, report, draws, sum(value.size for value in example.values()))
    return {name: (table | spare)[name] for name in example}


def overwrite(host: Translation, data: Any, names: Iterable[str], draws: Array) -> None:
    """Compute the latent variables whose room in ArviZ's data is that of the draws."""
    table = {name: data.posterior[_label(name)].data for name in names}
    if table:
        _fill(table, host.reporter(list(table), 0), draws, draws.shape[2])


def _fill(table: Variables, report: Reporter, draws: Array, width: int) -> None:
    """Fill the table from reports of ``width`` numbers a point.

    All chains are reported at one draw before any at the next. So the random numbers of a draw's
    generated quantities do not depend on how many draws follow it.
    """
    chains, count, dim = draws.shape
    step = 1 + _CHUNK // (chains * (dim + width))
    for begin in range(0, count, step):
        rows = slice(begin, begin + step)
        points = draws[:, rows].swapaxes(0, 1).copy()
        found = report(points.reshape(-1, dim))
        for name, values in table.items():
            by_draw = values[:, rows].swapaxes(0, 1)
            by_draw[...] = found[name].reshape(by_draw.shape)


def as_initvals(host: Translation, x: Array) -> str:
    """Return the text of the argument ``initvals`` that would start a chain at x."""
    report = host.reporter(list(host.coordinates), 0)
    variables = report(np.array([x]))
    values = {name: rows[0].tolist() for name, rows in variables.items() if rows.size <= _QUOTED}
    return f"initvals={values}"


def to_arviz(host: Translation, table: Variables, terms: Sequence[str], stats: Variables) -> Any:
    """Return ArviZ data with the host's labels. ``terms`` names the log-likelihood's variables."""
    _check_names(host, table)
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


def _check_names(host: Translation, table: Variables) -> None:
    """Refuse a variable that is named like an axis, which ArviZ would drop without a word."""
    axes = ["chain", "draw"]
    with suppress(AttributeError, TypeError):  # Such dims are refused with ArviZ's own reason.
        axes += [axis for name in table for axis in _axis_labels(host.dims.get(name, ()))]
    for name in table:
        if _label(name) in axes:
            raise InputError(
                f"ArviZ cannot hold the variable {name}, since an axis has the same name: rename "
                "one of them, or leave the variable out of var_names"
            )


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
