"""Compile a PyMC model's ln p as a function of x, for data and variables of any length."""

import math
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numba
import numpy as np
import pytensor
import pytensor.tensor as pt
from numba.core.errors import NumbaWarning
from pymc.logprob.utils import ParameterValueError
from pymc.pytensorf import rewrite_pregrad
from pytensor.gradient import NullTypeGradError
from pytensor.tensor.rewriting.shape import ShapeFeature
from pytensor.tensor.type import DenseTensorType

from radial_updates._sampler.model.functions import PointModel
from radial_updates._sampler.model.model import Model
from radial_updates._sampler.model.with_data import DataModel
from radial_updates._types import Array

#: These options make a compiled function take arrays by position and skip their checks, for speed.
DIRECT = {"on_unused_input": "ignore", "trust_input": True, "point_fn": False}
#: In these modes, the user has asked PyTensor for fast code, but for no other backend than numba.
_NUMBA_MODES = ("Mode", "FAST_RUN", "NUMBA")

#: The shape of each of a model's unconstrained variables, in the order of x.
Shapes = Mapping[Any, tuple[int, ...]]


def fixed_lengths(shapes: Shapes) -> list[list[int | None]]:
    """Return the lengths that a ``Density`` is compiled for, with None for those that may change.

    A length of 1 is among them, since PyTensor broadcasts only what it knows to have that length.
    """
    return [
        [1 if now == 1 else fixed for fixed, now in zip(value.type.shape, shape, strict=True)]
        for value, shape in shapes.items()
    ]


class Density:
    """The compiled ln p of a model: by numba if it can be, and otherwise as PyMC would have it.

    The choice never depends on the number of cores, since the two round differently.
    """

    def __init__(self, model: Any, shapes: Shapes) -> None:
        x = pt.dvector("x")
        self._lengths: dict[tuple[Any, int], Any] = {}
        (logp,) = pytensor.graph_replace([model.logp()], self._parts(x, shapes), strict=False)
        compile_ = partial(model.compile_fn, inputs=[x], **DIRECT)
        both = _with_gradient(logp, x)
        self._jitted = _by_numba(compile_, both) if both else None
        if self._jitted is None:
            self._in_python = _InPython(compile_([logp]), compile_(both) if both else None)

    def model(self, shapes: Shapes) -> Model:
        """Return V for these shapes, and for the data as they are now."""
        for (value, axis), length in self._lengths.items():
            length.set_value(shapes[value][axis])
        return self._in_python if self._jitted is None else _with_present_data(self._jitted)

    def _parts(self, x: Any, shapes: Shapes) -> dict[Any, Any]:
        """Return each variable as a part of x. A length that may change becomes a datum."""
        parts = {}
        begin = 0
        for value, lengths in zip(shapes, fixed_lengths(shapes), strict=True):
            shape: list[Any] = list(lengths)
            for axis, length in enumerate(lengths):
                if length is None:
                    shape[axis] = pytensor.shared(np.array(shapes[value][axis], np.int64))
                    self._lengths[value, axis] = shape[axis]
            end = begin + math.prod(shape)
            parts[value] = x[begin:end].reshape(shape) if shape else x[begin]
            begin = end
        return parts


def _with_gradient(logp: Any, x: Any) -> list[Any]:
    """Return ln p and its gradient, or nothing if PyTensor cannot differentiate it."""
    # Without the shapes, PyMC 5 rewrites some laws for ever, such as a truncated Student t.
    graph = pytensor.graph.FunctionGraph(
        outputs=[logp], features=[ShapeFeature()], copy_inputs=False, copy_orphans=False
    )
    try:
        (stable_logp,) = rewrite_pregrad(graph).outputs
        return [stable_logp, pytensor.grad(stable_logp, x, disconnected_inputs="ignore")]
    except (NotImplementedError, NullTypeGradError):
        return []


def _by_numba(compile_: Any, outputs: list[Any]) -> Any:
    """Return a function of PyTensor that is machine code throughout, or None if there is none."""
    if pytensor.config.mode not in _NUMBA_MODES or numba.config.DISABLE_JIT:
        return None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "Numba will use object mode")
            function = compile_(outputs, mode="NUMBA")
        if not all(isinstance(one.type, DenseTensorType) for one in function.maker.fgraph.inputs):
            return None
        _with_present_data(function)
    except Exception:  # An operation may fail in any way. A fault of the model will show again.
        return None
    return function


def _with_present_data(function: Any) -> Model:
    _, *shared = function.maker.fgraph.inputs
    # Copies in one layout need one compilation, whichever layout the user's arrays have.
    data = [np.array(one.get_value(borrow=True), order="C") for one in shared]
    density = function.vm.jit_fn
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NumbaWarning)  # They concern code that PyTensor wrote.
        return DataModel(density, data, partial(_potential, lambda x: density(x, *data)))


class _InPython(PointModel):
    """Functions of PyTensor that the core calls back: ln p alone, and with its gradient."""

    def __init__(self, value_only: Any, both: Any) -> None:
        super().__init__(partial(_potential, value_only))
        if both is not None:
            self._with_gradient = PointModel(partial(_potential, both), True)
            self.has_gradient = True
            self.cost_of_both = 1

    def evaluate(self, points: Array, values: Array | None, gradients: Array | None) -> None:
        if gradients is None:
            super().evaluate(points, values, None)
        else:
            self._with_gradient.evaluate(points, values, gradients)


def _potential(log_density: Any, x: Array) -> Any:
    """Return V = -ln p, together with its gradient if ``log_density`` computes one."""
    try:
        outputs = log_density(x)
    except ParameterValueError:  # Inside a scan, PyMC's checks raise rather than give -inf.
        return math.inf
    value = -float(outputs[0])
    if len(outputs) == 1:
        return value
    return value, -outputs[1]
