"""The rows of ``--derived`` and ``--reweight``: functions of the means of several columns."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from radial_updates._analysis.circle import circle_warnings
from radial_updates._analysis.derived import Linearised, check_lengths, derived_estimate, linearise
from radial_updates._analysis.readers.chain import ChainFile, listed
from radial_updates._analysis.readers.weights import names_logarithms
from radial_updates._analysis.reweighting import Weights, linearise_reweighted, weights_from_logs
from radial_updates._cli.analyse.results import Method, Result, circle_of, replicas_of
from radial_updates._cli.analyse.selection import Selection, find_column
from radial_updates._errors import InputError
from radial_updates._radius.formula_of_columns import (
    ColumnFormula,
    column_itself,
    parse_definition,
    parse_expression,
)
from radial_updates._types import Array


def definitions(texts: list[str], files: list[Selection]) -> dict[str, ColumnFormula]:
    """Return the formulas of ``--derived`` by their names. Each may use those before it."""
    formulas: dict[str, ColumnFormula] = {}
    for text in texts:
        formula = parse_definition(text, list(files[0].columns), formulas)
        _require_columns(formula, files)
        formulas[formula.name] = formula
    return formulas


def factor(text: str, file: ChainFile) -> ColumnFormula:
    """Return a factor of ``--reweight``: a column, by name or number, or a formula for each row."""
    names = [column.name for column in file.columns]
    if text not in names and not text.isdigit():
        return parse_expression(text, names)
    name = find_column(file, text)
    if names_logarithms(name):
        written = name if name.isidentifier() else f'"{name}"'
        raise InputError(
            f"{file.name}: column {name} seems to hold logarithms. Give --reweight "
            f"'exp({written})', or '10^{written}' for base 10, or '1*{written}' if it does not"
        )
    return column_itself(name)


def _require_columns(formula: ColumnFormula, files: list[Selection]) -> None:
    """Refuse a formula unless every file has its columns."""
    for each in files:
        for name in formula.columns:
            if name not in each.columns:
                raise InputError(
                    f"{each.file.name} has no column {name!r}, which {formula.name} needs: "
                    "give the files the same header"
                )


def _weights_of(factors: list[ColumnFormula], files: list[Selection]) -> Weights:
    """Return the product of the factors at each step, on one scale for all files."""
    signs: list[Array] = []
    logs: list[Array] = []
    for each in files:
        columns = {name: each.replicas(name) for formula in factors for name in formula.columns}
        check_lengths({f"column {name}": replicas for name, replicas in columns.items()})
        for arrays in zip(*columns.values(), strict=True):
            sign, log = _product(factors, dict(zip(columns, arrays, strict=True)), each)
            signs.append(sign)
            logs.append(log)
    try:
        return weights_from_logs(signs, logs)
    except InputError as error:
        raise InputError(f"{_sources(files)}, --reweight: {error}") from None


def _sources(files: list[Selection]) -> str:
    return listed(list(dict.fromkeys(each.file.name for each in files)))


@dataclass(frozen=True)
class Quantities:
    """The formulas, and the weights if any, for one set of replicas."""

    files: list[Selection]
    formulas: dict[str, ColumnFormula]
    weights: Weights | None

    def analyse(self, name: str, method: Method, doubts: list[str]) -> Result:
        """Analyse a formula or a reweighted column. ``doubts`` warn about the files' rows."""
        formula = self.formulas.get(name) or column_itself(name)
        try:
            linear = self._linearised(formula)
            estimate = derived_estimate(linear, method.window_factor, method.tau_exp)
        except InputError as error:
            return Result(self.files, name, None, [f"{name}: {error}"])
        warnings = self.weights.warnings(estimate.tau_int) if self.weights else []
        warnings += estimate.warnings
        for column in formula.columns:
            replicas = replicas_of(self.files, column)
            warnings += circle_warnings(replicas, circle_of(self.files, column))
        warnings = list(dict.fromkeys(warnings + doubts))
        history = partial(self._history, formula)
        return Result(self.files, name, estimate, warnings, history, linearised=True)

    def _linearised(self, formula: ColumnFormula) -> Linearised:
        series = {f"column {name}": replicas_of(self.files, name) for name in formula.columns}
        if self.weights:
            return linearise_reweighted(formula, series, self.weights)
        return linearise(formula, series)

    def _history(self, formula: ColumnFormula) -> list[Array]:
        linear = self._linearised(formula)
        return [linear.value + replica for replica in linear.fluctuations]


def prepare(
    files: list[Selection],
    formulas: dict[str, ColumnFormula],
    factors: list[ColumnFormula],
    notes: list[str],
) -> Quantities:
    """Return what is to be analysed in one set of replicas, and note how it is reweighted."""
    if not factors:
        return Quantities(files, formulas, None)
    for formula in factors:
        _require_columns(formula, files)
    weights = _weights_of(factors, files)
    product = " times ".join(formula.name for formula in factors)
    notes.append(
        f"{_sources(files)}: every mean is reweighted by {product}; the {weights.n} steps are "
        f"worth {weights.effective_steps:.0f} of equal weight"
    )
    return Quantities(files, formulas, weights)


def _product(
    factors: list[ColumnFormula], values: dict[str, Array], source: Selection
) -> tuple[Array, Array]:
    """Return the sign and the logarithm of the weight at each step of one replica."""
    log = np.zeros(len(next(iter(values.values()))))
    sign = np.ones(len(log))
    for formula in factors:
        number = formula.evaluate(*(values[name] for name in formula.columns))
        # A weight of 0 has the logarithm -inf, and is as good as any other.
        undefined = np.isnan(number.log) | (number.log == np.inf)
        if undefined.any():
            step = int(undefined.argmax())
            cells = ", ".join(f"{name} = {values[name][step]:.6g}" for name in formula.columns)
            raise InputError(
                f"{source.file.name}: the weight {formula.name} is undefined for {cells}, "
                f"at step {source.discard + source.thin * step + 1}"
            )
        sign *= number.sign
        log += number.log
    return sign, log
