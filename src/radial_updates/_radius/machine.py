"""Turn a scalar NumPy function into machine code, by tracing it into LLVM.

This takes milliseconds where numba would take seconds for each new formula, and lets one cached
numba loop serve every potential through a function pointer.
"""

import ctypes
import ctypes.util
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir

from radial_updates._radius.overload import Overloaded
from radial_updates._types import Numeric

_DOUBLE, _BOOL = ir.DoubleType(), ir.IntType(1)
_LIBM = ctypes.CDLL(ctypes.util.find_library("m"))

_ARITHMETIC = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_COMPARISONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">="}
_COMPARISONS |= {"equal": "=="}
_LOGIC = {"bitwise_and": "and_", "bitwise_or": "or_"}
_C_NAMES = {"absolute": "llvm.fabs.f64", "power": "pow"}
_C_NAMES |= {name: name for name in ("exp", "expm1", "log", "log1p", "sqrt", "cbrt", "hypot")}
for _name in ("sin", "cos", "tan", "sinh", "cosh", "tanh"):
    _C_NAMES |= {_name: _name, f"arc{_name}": f"a{_name}"}

_COMPOSED: dict[str, Callable[..., Numeric]] = {
    "positive": lambda a: a,
    "square": lambda a: a * a,
    "sign": lambda a: 1.0 * (a > 0) - 1.0 * (a < 0),
    "isfinite": lambda a: np.abs(a) < math.inf,
    "maximum": lambda a, b: np.where((a > b) | np.isnan(a), a, b),
    "minimum": lambda a, b: -np.maximum(-a, -b),
    "logaddexp": lambda a, b: (
        np.maximum(a, b) + np.log1p(np.exp(np.where(a == b, 0.0, -np.abs(a - b))))
    ),
}


class _Register(Overloaded):
    """A double or a truth value in the function being built."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder = builder
        self.value = value

    def apply(self, operation: str, *operands: Any) -> Any:
        if operation in _COMPOSED:
            return _COMPOSED[operation](*operands)
        return _Register(self.builder, self._emit(operation, operands))

    def _emit(self, operation: str, operands: Sequence[Any]) -> Any:
        builder = self.builder
        if operation in _LOGIC:
            return getattr(builder, _LOGIC[operation])(*map(_truth, operands))
        if operation == "where":
            return builder.select(_truth(operands[0]), *[_double(builder, x) for x in operands[1:]])
        values = [_double(builder, x) for x in operands]
        if operation in _ARITHMETIC:
            return getattr(builder, _ARITHMETIC[operation])(*values)
        if operation in _COMPARISONS:
            return builder.fcmp_ordered(_COMPARISONS[operation], *values)
        if operation == "isnan":
            return builder.fcmp_unordered("uno", *values, *values)
        if operation == "negative":
            return builder.fneg(*values)
        if operation in _C_NAMES:
            return builder.call(_declare(builder.module, _C_NAMES[operation], len(values)), values)
        raise TypeError(f"np.{operation} cannot be compiled")


def _truth(x: Any) -> Any:
    return x.value if isinstance(x, _Register) else _BOOL(bool(x))


def _double(builder: Any, x: Any) -> Any:
    if not isinstance(x, _Register):
        return _DOUBLE(float(x))
    return builder.uitofp(x.value, _DOUBLE) if x.value.type == _BOOL else x.value


def _declare(module: Any, name: str, arity: int) -> Any:
    if name not in module.globals:
        function = ir.Function(module, ir.FunctionType(_DOUBLE, [_DOUBLE] * arity), name)
        # Without side effects, so that unused calls are dropped and repeated ones shared.
        function.attributes.add("readnone")
        function.attributes.add("nounwind")
        if not name.startswith("llvm."):
            llvm.add_symbol(name, ctypes.cast(getattr(_LIBM, name), ctypes.c_void_p).value)
    return module.globals[name]


@dataclass(frozen=True)
class MachineCode:
    """``double f(double..., double *rest)`` at ``address``, valid while ``engine`` lives."""

    address: int
    engine: Any
    results: int

    def __call__(self, *arguments: float) -> tuple[float, ...]:
        """Call it from Python, and return all of its results."""
        kind = ctypes.CFUNCTYPE(
            ctypes.c_double, *[ctypes.c_double] * len(arguments), ctypes.c_void_p
        )
        rest = (ctypes.c_double * (self.results - 1))()
        return (kind(self.address)(*arguments, rest), *rest)


def compile_function(function: Callable[..., Sequence[Numeric]]) -> MachineCode:
    """Compile a function of doubles. Its first result is returned, the others go to ``rest``."""
    arity = len(inspect.signature(function).parameters)
    module = ir.Module()
    signature = ir.FunctionType(_DOUBLE, [*[_DOUBLE] * arity, _DOUBLE.as_pointer()])
    traced = ir.Function(module, signature, "traced")
    builder = ir.IRBuilder(traced.append_basic_block())
    *inputs, rest = traced.args
    with np.errstate(all="ignore"):
        first, *others = function(*[_Register(builder, value) for value in inputs])
    for index, other in enumerate(others):
        builder.store(_double(builder, other), builder.gep(rest, [ir.IntType(32)(index)]))
    builder.ret(_double(builder, first))
    engine = _assemble(module)
    return MachineCode(engine.get_function_address("traced"), engine, 1 + len(others))


def _assemble(module: Any) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine(opt=2)
    module.triple = llvm.get_process_triple()
    parsed = llvm.parse_assembly(str(module))
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(parsed, passes)
    return llvm.create_mcjit_compiler(parsed, machine)
