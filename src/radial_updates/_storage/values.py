"""Turn a nested value into JSON and arrays, and back. Unlike a pickle, reading runs no code."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray


def encode(value: Any, types: Iterable[type]) -> tuple[Any, dict[str, NDArray[Any]]]:
    """Return a tree for JSON, and the arrays that it refers to by name.

    The value may hold numbers, text, arrays, generators, lists, tuples, dicts with text as keys,
    and named tuples and dataclasses of the given types.
    """
    known = set(types)
    arrays: dict[str, NDArray[Any]] = {}

    def encoded(one: Any) -> Any:
        if isinstance(one, np.ndarray | np.generic):
            name = str(len(arrays))
            # The order in memory is kept, since it decides the order in which sums are rounded.
            arrays[name] = np.array(one, order="K")
            return {"array" if isinstance(one, np.ndarray) else "scalar": name}
        if one is None or isinstance(one, bool | int | float | str):
            return one
        if isinstance(one, np.random.Generator):
            seeds: Any = one.bit_generator.seed_seq
            return {"generator": one.bit_generator.state, "seeds": seeds.state}
        if type(one) in known:
            fields = one._asdict() if hasattr(one, "_asdict") else vars(one)
            return {"type": type(one).__name__, "fields": encoded(dict(fields))}
        if type(one) is dict:
            return {"dict": {key: encoded(item) for key, item in one.items()}}
        if type(one) in (list, tuple):
            return {type(one).__name__: [encoded(item) for item in one]}
        raise TypeError(f"{type(one).__name__} is not among the types that are stored")

    return encoded(value), arrays


def decode(tree: Any, arrays: Mapping[str, NDArray[Any]], types: Iterable[type]) -> Any:
    """Return the value that ``encode`` was given. A field that is new gets its default."""
    known = {kind.__name__: kind for kind in types}

    def decoded(one: Any) -> Any:
        match one:
            case {"array": name}:
                array = arrays[name]
                return array.view((np.record, array.dtype)) if array.dtype.names else array
            case {"scalar": name}:
                return arrays[name][()]
            case {"generator": state, "seeds": seeds}:
                bits = np.random.PCG64(np.random.SeedSequence(**seeds))
                bits.state = state
                return np.random.Generator(bits)
            case {"type": name, "fields": fields}:
                return known[name](**decoded(fields))
            case {"dict": items}:
                return {key: decoded(item) for key, item in items.items()}
            case {"list": items}:
                return [decoded(item) for item in items]
            case {"tuple": items}:
                return tuple(decoded(item) for item in items)
        return one

    return decoded(tree)
