"""Read a YAML file of settings, however it was saved."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from radial_updates._errors import InputError


class _Loader(yaml.BaseLoader):
    """Leaves every value as text, for a schema to type, and refuses a key given twice."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = []
        for key, _ in node.value:
            if key.value in seen:
                problem = f"the key {key.value} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.append(key.value)
        mapping = super().construct_mapping(node, deep)
        # YAML's merge key: the mapping's own keys win, and then the earliest of those merged in.
        sources = mapping.pop("<<", [])
        for source in sources if isinstance(sources, list) else [sources]:
            if not isinstance(source, dict):
                problem = "<< takes a mapping or a list of mappings"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
            mapping = source | mapping
        return mapping


def read_settings(path: Path) -> dict[str, Any]:
    """Return the mapping in a YAML or JSON file, its values as text."""
    try:
        raw = path.read_bytes()
        # A legacy code page can only garble comments, or a formula whose parser will say so.
        text = raw.decode(json.detect_encoding(raw), errors="replace")
        text = text.replace("\N{NO-BREAK SPACE}", " ").expandtabs(2)
        settings = yaml.load(text, _Loader) or {}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path}, line {line}: {error.problem} (a formula that starts with | needs quotes)"
            if "block scalar" in str(error.context)
            else f"{path}, line {line}: {error.problem}"
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{path} is not a YAML text file") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path} must hold lines of the form key: value")
    return settings


def merged(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the overlay over the base: mappings merge key by key, and all else is replaced."""
    result = dict(base)
    for key, value in overlay.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both else value
    return result


def assigned(base: Mapping[str, Any], overlay: Mapping[str, Any], setting: str) -> dict[str, Any]:
    """Return the overlay with one more setting, such as ``fig1.panels[0].sigma=0.2``.

    A value in brackets or braces is YAML, and any other is text. A list that is indexed comes
    from the base, unless the overlay has its own.
    """
    name, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not re.fullmatch(r"\w+(\.\w+|\[\d+\])*", name):
        raise InputError(f"--set takes NAME=VALUE, as in fig1.steps=1000, not {setting!r}")
    try:
        value = yaml.load(text, _Loader) if text.startswith(("[", "{", "'", '"')) else text
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"--set {name}: {getattr(error, 'problem', 'not YAML')}") from None

    def changed(now: Any, keys: list[str]) -> Any:
        if not keys:
            return value
        if not isinstance(now, list):
            return {keys[0]: changed(now.get(keys[0]) if isinstance(now, dict) else None, keys[1:])}
        if not keys[0].isdecimal() or (index := int(keys[0])) >= len(now):
            raise InputError(f"--set {name}: {keys[0]} is no index of a list of {len(now)}, from 0")
        item = merged({"": now[index]}, {"": changed(now[index], keys[1:])})[""]
        return [*now[:index], item, *now[index + 1 :]]

    return merged(overlay, changed(merged(base, overlay), re.findall(r"\w+", name)))
