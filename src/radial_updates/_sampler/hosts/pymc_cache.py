"""Keep what was compiled for a PyMC model, for as long as only its data change."""

import hashlib
import pickle
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import pytensor
from pytensor.compile.builders import OpFromGraph
from pytensor.graph import Constant, Variable, ancestors
from pytensor.graph.op import HasInnerGraph

T = TypeVar("T")

#: The cache is an attribute of the model, so that it goes when the model does. A weak dictionary
#: would keep alive each model to which a function in its own graph refers.
_ATTRIBUTE = "_radial_updates_cache"
#: These settings of PyTensor decide what it compiles.
_FLAGS = ("mode", "linker", "optimizer", "optimizer_including", "optimizer_excluding", "cxx")
#: So many functions of one kind are kept: enough for other ``initvals`` in each of many chains.
_KEPT = 32


class Cache:
    """The compiled functions of one model, which read its ``pymc.Data`` when they are called."""

    def __init__(self, description: list[Any]) -> None:
        self.description = description
        self._entries: dict[str, list[tuple[Any, Any]]] = {}

    def get(self, kind: str, key: Any, build: Callable[[], T]) -> T:
        """Return what ``build`` gave for an equal key, or else call it."""
        entries = self._entries.setdefault(kind, [])
        for known, built in entries:
            if known == key:
                return built
        built = build()
        entries[:] = [(key, built), *entries[: _KEPT - 1]]
        return built

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave an empty tuple in a pickle or a deep copy, which so needs no code of ours."""
        return tuple, ()


def cache_of(model: Any) -> Cache:
    """Return the model's cache, which is empty if anything but the data has changed."""
    description = _describe(model)
    cache = vars(model).get(_ATTRIBUTE)
    if not isinstance(cache, Cache) or cache.description != description:
        cache = vars(model)[_ATTRIBUTE] = Cache(description)
    return cache


def describe_values(values: Mapping[Any, Any]) -> list[Any]:
    """Return a snapshot, for ``==``, of a dict of numbers, words or symbolic expressions."""
    return [
        (key, _describe_graph([value]) if isinstance(value, Variable) else _digest(value))
        for key, value in values.items()
    ]


def _describe(model: Any) -> list[Any]:
    """Return a snapshot, for ``==``, of all that the compiled functions depend on."""
    groups = (model.free_RVs, model.observed_RVs, model.potentials, model.deterministics)
    variables = [variable for group in groups for variable in group]
    return [
        [[(variable, variable.name) for variable in group] for group in groups],
        # A user's logp function may give another graph than last time, so it is asked again.
        _describe_graph([*variables, *model.value_vars, model.logp()]),
        dict(model.rvs_to_transforms),
        describe_values(model.rvs_to_initial_values),
        model.check_bounds,
        [getattr(pytensor.config, flag) for flag in _FLAGS],
        # A function of PyTensor has one place for its results, so two threads cannot share it.
        threading.get_ident(),
    ]


def _describe_graph(outputs: Iterable[Any]) -> list[Any]:
    """Return a list that is equal for graphs that compute the same from the same inputs."""
    outputs = list(outputs)
    numbers = {variable: number for number, variable in enumerate(ancestors(outputs))}
    description: list[Any] = [[numbers[output] for output in outputs]]
    for variable in numbers:
        if node := variable.owner:
            inputs = [numbers[one] for one in node.inputs]
            description.append((_describe_op(node.op), variable.index, inputs))
        elif isinstance(variable, Constant):
            # A constant may share its memory with an array that the user has since written to.
            description.append((variable.type, _digest(variable.data)))
        else:
            description.append(variable)
    return description


def _describe_op(op: Any) -> Any:
    if not isinstance(op, HasInnerGraph):
        return op
    # An OpFromGraph equals only itself, though PyMC builds some anew for each ln p.
    kind = type(op) if isinstance(op, OpFromGraph) else op
    return kind, _describe_graph([*op.inner_inputs, *op.inner_outputs])


def _digest(value: Any) -> object:
    try:
        return hashlib.sha256(pickle.dumps(value)).digest()
    except (AttributeError, TypeError, pickle.PicklingError):
        return object()  # What cannot be compared counts as changed.
