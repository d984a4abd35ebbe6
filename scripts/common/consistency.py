"""Checks of the config that span several keys, which a schema cannot express."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from radial_updates._errors import InputError
from radial_updates._radial.formula import parse
from radial_updates._radial.target import make_target
from radial_updates._recipe.tails import choose_substitution
from scripts.common.grids import scan_dims


def check_consistency(config: Mapping[str, Any]) -> None:
    """Refuse laws that cannot be normalised, starts that cannot be reached, and the like."""
    walks = {f"fig1.panels[{i}]": panel for i, panel in enumerate(config["fig1"]["panels"])}
    walks |= {f"fig3.panels[{i}]": panel for i, panel in enumerate(config["fig3"]["panels"])}
    walks |= {key: config[key] for key in ("fig2", "fig4", "proposals")}
    walks |= {f"studies[{i}]": study for i, study in enumerate(config["studies"])}
    dims = scan_dims(config["fig5"]["dims"])
    walks["fig5"] = config["fig5"] | {"dim": max(dims)}
    for key, walk in walks.items():
        with _blame(f"{key}.potential"):
            choose_substitution(parse(walk["potential"]), walk.get("dim", 1))
        if "start" in walk:
            with _blame(f"{key}.start"):
                target = make_target(walk["potential"], walk["dim"], walk["substitution"])
                target.locate(walk["start"])

    if not set(config["fig5"]["analysis"]["shown_dims"]) <= set(dims):
        raise InputError(f"config key fig5.analysis.shown_dims accepts dimensions from {dims}")
    if config["fig4"]["analysis"]["max_lag"] >= config["fig4"]["steps"]:
        raise InputError("config key fig4.analysis.max_lag accepts less than fig4.steps")
    if config["claims"]["passage"]["goal"] >= config["claims"]["passage"]["starts"][0]:
        raise InputError("config key claims.passage.goal accepts a number below both starts")
    names = [study["name"] for study in config["studies"]]
    if len(set(names)) < len(names):
        raise InputError(f"config key studies accepts each name once, not {names}")


@contextmanager
def _blame(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"config key {key}: {error}") from None
