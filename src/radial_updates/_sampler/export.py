"""Draws as ArviZ data, in ArviZ 0 and 1."""

from collections.abc import Mapping
from typing import Any

import radial_updates


def arviz_data(groups: Mapping[str, Mapping[str, Any]], **labels: Any) -> Any:
    """Return the groups that are not empty, with ArviZ's ``dims`` and ``coords`` as labels."""
    try:
        import arviz
    except ImportError as error:
        raise ImportError("to_arviz needs ArviZ: install radial-updates[arviz]") from error
    groups = {name: group for name, group in groups.items() if group}
    if arviz.__version__.startswith("0."):
        data = arviz.from_dict(**groups, **labels)
    else:
        data = arviz.from_dict(groups, **labels)
    data.posterior.attrs.update(
        inference_library="radial_updates", inference_library_version=radial_updates.__version__
    )
    return data
