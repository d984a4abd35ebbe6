"""Read the config and check it against its schema, so that a mistake stops before any job."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from functools import cache, reduce
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, FormatChecker, ValidationError

from radial_updates._errors import InputError
from radial_updates._radius.formula import parse
from radial_updates._storage.settings import merged, read_settings
from scripts.common.consistency import check_studies
from scripts.machinery.experiments import EXPERIMENTS, spec
from scripts.machinery.layout import CONFIG_FILE, ROOT, SCHEMA_FILE

_FORMATS = FormatChecker(formats=())


def read_overlay(files: Iterable[Path], last: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the files over each other, and then ``last``, as ``radial-updates reproduce`` does."""
    return reduce(merged, [*map(read_settings, files), last], {})


def load_config(overlay: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Return config/config.yaml with the overlay laid over it, typed and checked."""
    schema = _schema()
    config = _typed(merged(read_settings(CONFIG_FILE), overlay or {}), schema)
    errors = Draft202012Validator(schema, format_checker=_FORMATS).iter_errors(config)
    # A misspelt key is also a missing one; the misspelling is the better hint.
    if error := min(errors, key=lambda error: error.validator == "required", default=None):
        raise InputError(_explain(error))
    for name, key in EXPERIMENTS.items():
        getattr(spec(name), "check", lambda _: None)(config[key])
    check_studies(config["studies"])
    return config


@cache
def _schema() -> dict[str, Any]:
    schema = yaml.safe_load(SCHEMA_FILE.read_bytes())
    for name, key in EXPERIMENTS.items():
        text = (ROOT / f"scripts/{name}/schema.yaml").read_bytes()
        schema["properties"][key] = yaml.safe_load(text)
    return _closed(schema, schema.pop("$defs"))


def _closed(schema: Any, kinds: Mapping[str, Any]) -> dict[str, Any]:
    """Look up the named kinds, and make each mapping require its keys and refuse all others."""
    schema = kinds[schema] if isinstance(schema, str) else schema
    if "or_list" in schema:
        mapping = _closed({"properties": schema["properties"]}, kinds)
        mapping["description"] = f"a list, or {_accepts(mapping)}"
        return {"if": {"type": "array"}, "then": _closed(schema["or_list"], kinds), "else": mapping}
    if "additionalProperties" in schema:
        return schema | {"additionalProperties": _closed(schema["additionalProperties"], kinds)}
    if "properties" in schema:
        properties = {key: _closed(part, kinds) for key, part in schema["properties"].items()}
        rules = {"type": "object", "required": list(properties), "additionalProperties": False}
        return rules | schema | {"properties": properties}
    return schema | {"items": _closed(schema["items"], kinds)} if "items" in schema else schema


def _typed(value: Any, schema: Mapping[str, Any]) -> Any:
    """Give values the schema's types: YAML and --config leave 1e5 and '99' as text."""
    if "if" in schema:
        schema = schema["then" if isinstance(value, list) else "else"]
    kind = schema.get("type")
    if kind == "object" and isinstance(value, Mapping):
        kinds, others = schema.get("properties", {}), schema["additionalProperties"] or {}
        return {key: _typed(item, kinds.get(key, others)) for key, item in value.items()}
    if kind == "array" and value in ("", "null", "~", None):
        return []
    if kind == "array" and isinstance(value, list):
        return [_typed(item, schema["items"]) for item in value]
    if kind in ("integer", "number") and not isinstance(value, bool):
        try:
            number = Decimal(str(value).replace("\N{MINUS SIGN}", "-"))
            if math.isfinite(number):
                return int(number) if kind == "integer" and number == int(number) else float(number)
        except (InvalidOperation, ValueError):
            pass
        return str(value)
    return value


def _explain(error: ValidationError) -> str:
    path = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error.absolute_path)
    schema: Any = error.schema
    value: Any = error.instance
    keys = list(schema.get("properties", ()))
    if error.validator == "additionalProperties":
        unknown = next(str(key) for key in value if key not in keys)
        hint = "".join(
            f" (did you mean {key}?)" for key in get_close_matches(unknown, keys, 1, 0.7)
        )
        return f"unknown config key {f'{path}.{unknown}'[1:]}{hint}; accepted: {', '.join(keys)}"
    if error.validator == "required":
        missing = next(key for key in schema["required"] if key not in value)
        accepted = _accepts(schema["properties"][missing])
        return f"config key {f'{path}.{missing}'[1:]} is missing; it accepts {accepted}"
    found = f": {error.cause}" if error.cause else f", not {value!r}"
    return f"config key {path[1:]} accepts {_accepts(schema)}{found}"


def _accepts(schema: Mapping[str, Any]) -> str:
    if "enum" in schema:
        return f"one of {', '.join(map(str, schema['enum']))}"
    return schema.get("description") or f"a mapping with the keys {', '.join(schema['properties'])}"


@_FORMATS.checks("formula_in_r", raises=InputError)
def _in_r(value: object) -> bool:
    return not isinstance(value, str) or parse(value).variable == "r"


@_FORMATS.checks("formula_in_z", raises=InputError)
def _in_z(value: object) -> bool:
    return not isinstance(value, str) or parse(value).variable == "z"


@_FORMATS.checks("increasing")
def _increasing(value: object) -> bool:
    if not isinstance(value, list) or not all(isinstance(item, float) for item in value):
        return True  # the rules on types report this
    return all(low < high for low, high in pairwise(value))
