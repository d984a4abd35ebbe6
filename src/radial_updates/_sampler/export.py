"""Draws as ArviZ data, in ArviZ 0 and 1."""

import warnings
from collections.abc import Mapping
from typing import Any

import radial_updates


def arviz_data(
    groups: Mapping[str, Mapping[str, Any]], dims: Any = None, coords: Any = None
) -> Any:
    """Return the groups that are not empty, with ArviZ's ``dims`` and ``coords`` as labels."""
    try:
        import arviz
    except ImportError as error:
        raise ImportError("to_arviz needs ArviZ: install radial-updates[arviz]") from error
    groups = {name: group for name, group in groups.items() if group}
    # ArviZ applies dims by name to every group, and a variable may be named like a statistic.
    statistics = {"sample_stats": groups.pop("sample_stats")} if "sample_stats" in groups else {}
    with warnings.catch_warnings():
        # A run that was thinned or stopped early may be that short, and its axes are not swapped.
        warnings.filterwarnings("ignore", "More chains|Found chain dimension to be longer")
        if arviz.__version__.startswith("0."):
            data = arviz.from_dict(**groups, dims=dims, coords=coords)
            data.extend(arviz.from_dict(**statistics, coords=coords))
        else:
            data = arviz.from_dict(groups, dims=dims, coords=coords)
            for name in statistics:
                data[name] = arviz.from_dict(statistics, coords=coords)[name]
    data.posterior.attrs.update(
        inference_library="radial_updates", inference_library_version=radial_updates.__version__
    )
    return data
