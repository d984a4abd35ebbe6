"""Read a YAML file of settings, however it was saved."""

import json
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
        return super().construct_mapping(node, deep)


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
