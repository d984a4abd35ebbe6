"""Read the files, analyse each column, and report."""

import re
import sys
from argparse import Namespace
from collections.abc import Collection
from dataclasses import fields
from pathlib import Path

from radial_updates._analysis.readers.chain import (
    MAX_VALUES,
    Dialect,
    check_limit,
    check_size,
    listed,
)
from radial_updates._analysis.readers.read import read_chain
from radial_updates._analysis.readers.source import STDIN
from radial_updates._analysis.readers.stacked import unstack
from radial_updates._analysis.readers.weights import names_weights, refuse_weighted
from radial_updates._analysis.replicas import SHORTEST
from radial_updates._cli.analyse import quantities
from radial_updates._cli.analyse.output import print_notes, print_refusals, print_results
from radial_updates._cli.analyse.results import Method, Result, analyse_column
from radial_updates._cli.analyse.selection import Selection, find_column, find_columns, select
from radial_updates._errors import InputError
from radial_updates._radius.formula_of_columns import ColumnFormula

#: A very short table with more columns than this has probably been saved transposed.
_WIDEST = 50
_MOST_WARNINGS = 8
# A comma between brackets belongs to the name of a component.
_BETWEEN_NAMES = re.compile(r",(?![^\[\]]*\])")


def run(arguments: Namespace) -> int:
    """Return the exit status: 2 if a column was refused, though the others are reported."""
    by_source = _read(arguments)
    files = [each for chains in by_source for each in chains]
    notes = [f"{each.file.name}: {note}" for each in files for note in each.file.notes]
    notes = list(dict.fromkeys(notes))  # The chains of one file share its notes.
    data_sets = by_source if arguments.compare else [files]
    try:
        formulas = quantities.definitions(arguments.derived, files)
        factors = [quantities.factor(text, files[0].file) for text in arguments.reweight]
        if arguments.column:
            names = _chosen(files, arguments.column, formulas)
        else:
            names = _shared(files, arguments.compare, notes, _only_weights(factors))
        steps = sum(each.size(name) for name in names for each in files)
        check_size(
            listed([each.file.name for each in files]), steps / (len(names) or 1), len(names)
        )
        sets = [quantities.prepare(group, formulas, factors, notes) for group in data_sets]
    finally:
        print_notes(notes)

    method = Method(arguments.window_factor, arguments.tau_exp or 0.0)
    by_set = [_analysed(each, [*names, *formulas], method) for each in sets]
    results = [result for row in zip(*by_set, strict=True) for result in row]
    if any(result.estimate for result in results):
        print_results(results, notes, arguments.format, arguments.compare)
        if arguments.plot:
            from radial_updates._cli.analyse.plot import save_plot

            print_notes(save_plot(results, arguments.plot, arguments.compare, method.tau_exp))
    return 2 if print_refusals(results) else 0


def _analysed(data: quantities.Quantities, names: list[str], method: Method) -> list[Result]:
    """Return a result for each column or formula of one set of replicas."""
    # Walkers or chains often share a fault, so each warning comes once, and only the first few.
    warnings = dict.fromkeys(warning for each in data.files for warning in each.warnings())
    doubts = list(warnings)[:_MOST_WARNINGS]
    return [
        data.analyse(name, method, doubts)
        if data.weights or name in data.formulas
        else analyse_column(data.files, name, method, doubts)
        for name in names
    ]


def _read(arguments: Namespace) -> list[list[Selection]]:
    """Return the chains of each file."""
    sources = arguments.files or [STDIN]
    if STDIN in sources and (sys.stdin is None or (not arguments.files and sys.stdin.isatty())):
        raise InputError("name a chain file, or pipe one in; --help shows examples")
    if arguments.compare and len(sources) != 2:
        raise InputError(f"--compare needs two files, not {len(sources)}")
    dialect = Dialect(**{field.name: getattr(arguments, field.name) for field in fields(Dialect)})
    files, seen, values = [], set(), 0
    for source in sources:
        if source == STDIN and STDIN in seen:
            raise InputError("standard input is given twice")
        file = read_chain(source, dialect)
        if 0 < file.rows < SHORTEST and len(file.columns) > _WIDEST:
            raise InputError(
                f"{file.name} has only {file.rows} rows, but {len(file.columns)} columns: "
                "too short. If each row is a chain, save it transposed, or as .npy"
            )
        identity = source if source == STDIN else str(Path(source).resolve())
        if identity in seen and not arguments.compare:
            raise InputError(f"{file.name} is given twice, but replicas must differ")
        seen.add(identity)
        values += sum(column.values.size for column in file.columns)
        check_limit(f"the files up to {file.name}", values, MAX_VALUES, "values in all")
        if arguments.weights != "none":
            refuse_weighted(file, reweighted=bool(arguments.reweight))
        chains = unstack(file, arguments.walkers)
        factors = [quantities.factor(text, chains[0]) for text in arguments.reweight]
        used = {name for factor in factors for name in factor.columns}
        steps = arguments.weights, arguments.discard, arguments.thin
        files.append([select(chain, *steps, used) for chain in chains])
    return files


def _only_weights(factors: list[ColumnFormula]) -> set[str]:
    """Return the columns that serve as weights alone, unlike the energy in exp(-energy)."""
    return {
        name
        for factor in factors
        for name in factor.columns
        if name == factor.name or names_weights(name)
    }


def _chosen(files: list[Selection], wanted: list[str], derived: Collection[str]) -> list[str]:
    """Return the columns asked for, which every file must have. Derived rows are always shown."""
    names: dict[str, None] = {}
    for option in wanted:
        whole = option in files[0].columns or option in derived
        for word in [option] if whole else _BETWEEN_NAMES.split(option):
            for name in [] if word in derived else find_columns(files[0].file, word):
                for each in files[1:]:
                    if name not in each.columns:
                        other = find_column(each.file, word)
                        raise InputError(
                            f"column {word} is {name!r} in {files[0].file.name}, but {other!r} in "
                            f"{each.file.name}: give the files the same header"
                        )
                names[name] = None
    return list(names)


def _shared(
    files: list[Selection], compare: bool, notes: list[str], weights: set[str]
) -> list[str]:
    """Return the names of all columns of numbers, and note those that are left out."""
    first = files[0]
    shared = set(first.columns).intersection(*(each.columns for each in files))
    everywhere = [name for name in first.columns if name in shared]
    for each in files:
        others = [name for name in each.columns if name not in shared]
        if others and not (compare and everywhere):
            raise InputError(
                f"{each.file.name} has columns that not every file has: {listed(others)}. "
                "Choose shared ones with --column"
            )
        if others:
            notes.append(f"{each.file.name}: left out what the other file lacks: {listed(others)}")
    labels = [name for name in everywhere if all(each.columns[name].is_text for each in files)]
    if labels:
        examples = [f"{n} ({next(iter(first.columns[n].texts.values()))[:40]!r})" for n in labels]
        notes.append(f"left out the column(s) of text: {listed(examples)}")
    left_out = {*labels, *weights, first.file.weights, first.file.split_by}
    names = [name for name in everywhere if name not in left_out]
    if not names:
        raise InputError(f"{first.file.name} has no column of numbers to analyse")
    return names
