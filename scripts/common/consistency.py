"""Checks of the config that span several keys, which a schema cannot express."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from radial_updates._errors import InputError
from radial_updates._radius.formula import parse
from radial_updates._radius.recipe.doubts import doubts_before
from radial_updates._radius.recipe.tails import check_law, choose_substitution
from radial_updates._radius.target import make_target


def check_walk(key: str, walk: Mapping[str, Any]) -> None:
    """Refuse a law that cannot be normalised, or a start that cannot be reached."""
    with _blame(f"{key}.potential"):
        choose_substitution(
            parse(walk["potential"], walk.get("geometry", "euclidean")), walk.get("dim", 1)
        )
    if "start" in walk:
        with _blame(f"{key}.start"):
            make_target(walk["potential"], walk["dim"], walk["substitution"]).locate(walk["start"])


def warn_of_walk(key: str, walk: Mapping[str, Any]) -> None:
    """Warn if a walk that is meant to sample its law cannot, as under too mild a substitution.

    The config's check says so before any job, and the simulation again for the run's last lines.
    """
    target = make_target(walk["potential"], walk["dim"], walk["substitution"])
    with _blame(f"{key}.potential"):
        for doubt in doubts_before(target, walk["sigma"], walk["steps"]):
            print(f"warning: config key {key}: {doubt}", file=sys.stderr)


def check_studies(studies: list[Mapping[str, Any]]) -> None:
    """Refuse a study that cannot run, or two of one name."""
    for i, study in enumerate(studies):
        with _blame(f"studies[{i}].potential"):
            geometry = study.get("geometry", "euclidean")
            check_law(study["potential"], study["dim"], geometry, study.get("set"))
    names = [study["name"] for study in studies]
    if len(set(names)) < len(names):
        raise InputError(f"config key studies accepts each name once, not {names}")


@contextmanager
def _blame(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"config key {key}: {error}") from None
