"""``radial-updates analyse``: the mean, error and autocorrelation of a user's chains."""

import argparse
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from radial_updates._cli.arguments import count, number

_EXAMPLES = """\
examples:
  radial-updates analyse chain.csv
  radial-updates analyse output_*.csv --column theta --discard 500 --plot theta.pdf
  radial-updates analyse old.txt new.txt --compare --column 2
  ./simulate | radial-updates analyse --format json

tau_int is 1/2 for independent draws. The exit status is 2 if any input was refused, even one
column among several, and otherwise 0, with or without warnings."""

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
_DECIMALS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_PLOT_SUFFIXES = (".pdf", ".png", ".svg")


def register(subparsers: Any) -> None:
    """Add the command to the parser."""
    parser = subparsers.add_parser(
        "analyse",
        help="mean, error and autocorrelation time of your own chains",
        description="Estimate the mean, its error and the integrated autocorrelation time of each\n"
        "column with Wolff's Gamma method. Reads delimited text, CmdStan and Cobaya/GetDist\n"
        "chains, CODA, LAMMPS logs, .npy, .npz, emcee's HDF5 and ArviZ's NetCDF, gzipped or not.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=_run)
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="several files are replicas of one process; none, or -, is standard input",
    )
    _add_analysis_options(parser.add_argument)
    _add_reading_options(
        parser.add_argument_group("reading (found from the file unless given)").add_argument
    )


def _add_analysis_options(add: Callable[..., object]) -> None:
    add(
        "--column",
        action="append",
        metavar="NAME|N",
        help="a column's name, or its number from 1; may be repeated (default: all)",
    )
    add(
        "--discard",
        type=count(0),
        default=0,
        metavar="N",
        help="leave out the first N steps of each replica, as thermalisation",
    )
    add("--thin", type=count(1), default=1, metavar="N", help="then keep only every N-th step")
    add(
        "--compare",
        action="store_true",
        help="analyse two files apart, and give their difference in standard errors",
    )
    add(
        "--window-factor",
        type=_positive,
        default=1.5,
        metavar="S",
        help="Wolff's S; a larger one sums more lags (default: %(default)s)",
    )
    add("--format", choices=["table", "csv", "json"], default="table", help="default: table")
    add(
        "--plot",
        type=_plot_path,
        metavar="FILE",
        help="draw history, autocorrelation and tau_int over the window (.pdf, .png or .svg)",
    )


def _add_reading_options(add: Callable[..., object]) -> None:
    add("--delimiter", type=_delimiter, help="comma, semicolon, tab, space, or one character")
    add("--decimal", type=_decimal, metavar="{point,comma}", help="the decimal mark")
    add("--header", choices=["yes", "no"], help="whether the table's first line holds names")
    add("--skip-lines", type=count(0), default=0, metavar="N", help="ignore the first N lines")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1251")
    add("--weights", metavar="NAME|N|none", help="the column that counts the repeats of each row")
    add("--walkers", type=count(1), metavar="N", help="the rows take turns among N replicas")
    add(
        "--run",
        type=_runs,
        dest="runs",
        metavar="N|N-M",
        help="the run of a LAMMPS log, or several to join (default: the last)",
    )
    add(
        "--time-axis",
        type=int,
        choices=[0, 1],
        help="the axis of a .npy or .npz array along which steps run (default: the longer)",
    )


def _run(arguments: argparse.Namespace) -> int:
    from radial_updates._cli.analyse.command import run

    return run(arguments)


def _positive(text: str) -> float:
    if not 0 < number(text) < math.inf:
        raise argparse.ArgumentTypeError(f"must be a finite number above 0, not {text!r}")
    return float(text)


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
