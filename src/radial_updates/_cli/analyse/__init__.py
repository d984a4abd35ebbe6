"""``radial-updates analyse``: the mean, error and autocorrelation of a user's chains."""

import argparse
import math
import re
from pathlib import Path
from typing import Any

from radial_updates._cli.arguments import adder, count, new_command, number
from radial_updates._errors import InputError

_DESCRIPTION = """\
Estimate the mean, its error and the integrated autocorrelation time of each
column with Wolff's Gamma method. Reads delimited text, CmdStan and Cobaya/GetDist
chains, CODA, LAMMPS logs, .npy, .npz, emcee's HDF5 and ArviZ's NetCDF, gzipped or not,
and the checkpoint folder of a run, even while it goes on."""
_EXAMPLES = """\
examples:
  radial-updates analyse chain.csv
  radial-updates analyse output_*.csv --column theta --discard 500 --plot theta.pdf
  radial-updates analyse old.txt new.txt --compare --column 2
  radial-updates analyse ising.dat --derived 'binder = 1 - m4 / (3 * m2^2)' --tau-exp 500
  radial-updates analyse ising.dat --reweight 'exp(-0.01 * energy)' --column m2
  radial-updates analyse checkpoint_folder --column V
  ./simulate | radial-updates analyse --format json

tau_int is 1/2 for independent draws. The exit status is 2 if any input was refused, even one
column among several, and otherwise 0, with or without warnings."""

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
_DECIMALS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_PLOT_SUFFIXES = (".pdf", ".png", ".svg")


def register(subparsers: Any) -> None:
    """Add the command to the parser."""
    summary = "mean, error and autocorrelation time of your own chains"
    parser = new_command(subparsers, "analyse", summary, _DESCRIPTION, _EXAMPLES)
    parser.set_defaults(run=_run)
    add = adder(parser)
    add("files", "replicas of one process; none, or -, is standard input", "FILE", nargs="*")
    add("--column", "a name, or a number from 1; repeat it for several", "NAME|N", action="append")
    add("--discard", "leave out the first N steps of each replica", "N", type=count(0), default=0)
    add("--thin", "then keep only every N-th step", "N", type=count(1), default=1)
    add("--compare", "give the difference of two files in standard errors", action="store_true")
    add("--window-factor", "Wolff's S (default: %(default)s)", "S", type=_positive, default=1.5)
    add("--tau-exp", "add the tail of a mode that decays in T kept steps", "T", type=_decay_time)
    repeated = {"action": "append", "default": []}
    add("--derived", "a further row, from the columns' means", "'NAME = FORMULA'", **repeated)
    add("--reweight", "give <a w> / <w>, for a column or formula w", "NAME|N|FORMULA", **repeated)
    add("--format", "default: table", choices=["table", "csv", "json"], default="table")
    add("--plot", "draw history, rho and tau_int as .pdf, .png or .svg", "FILE", type=_plot_path)

    add = adder(parser.add_argument_group("reading (found from the file unless given)"))
    add("--delimiter", "comma, semicolon, tab, space, or one character", type=_delimiter)
    add("--decimal", "the decimal mark", "{point,comma}", type=_decimal)
    add("--header", "whether the table's first line holds names", choices=["yes", "no"])
    add("--skip-lines", "ignore the first N lines", "N", type=count(0), default=0)
    add("--encoding", "the text's encoding, such as cp1251", "NAME")
    add("--weights", "the column that counts repeats; none ignores weights", "NAME|N|none")
    add("--walkers", "the rows take turns among N replicas", "N", type=count(1))
    add("--run", "the LAMMPS runs to join (default: the last)", "N|N-M", type=_runs, dest="runs")
    add("--time-axis", "an array's axis of steps (default: the longer)", type=int, choices=[0, 1])


def _run(arguments: argparse.Namespace) -> int:
    from radial_updates._cli.analyse import command, output
    from radial_updates._radius.tokens import FormulaError

    try:
        return command.run(arguments)
    except FormulaError as error:
        raise InputError("\n".join(map(output.printable, str(error).rsplit("\n", 2)))) from None
    except InputError as error:
        raise InputError(output.printable(str(error))) from None  # It may quote a column's name.


def _positive(text: str) -> float:
    if not 0 < number(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be a finite number above 0, not {text!r}")
    return float(text)


def _decay_time(text: str) -> float:
    return 0.0 if number(text) == 0 else _positive(text)


def _runs(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text)
    first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if not 1 <= first <= last:
        raise argparse.ArgumentTypeError(f"must be a number from 1, or such as 2-5, not {text!r}")
    return first, last


def _delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text, text)
    if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '+-."\r\n':
        raise argparse.ArgumentTypeError(
            f"must be comma, semicolon, tab, space or a character that no number has, not {text!r}"
        )
    return delimiter


def _decimal(text: str) -> str:
    if text not in _DECIMALS:
        raise argparse.ArgumentTypeError(f"must be point or comma, not {text!r}")
    return _DECIMALS[text]


def _plot_path(text: str) -> Path:
    if Path(text).suffix.lower() not in _PLOT_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text!r} must end in {', '.join(_PLOT_SUFFIXES)}")
    return Path(text)
