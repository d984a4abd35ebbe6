"""``radial-updates study``: the update that suits a user's potential."""

import argparse
import math
import re
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from radial_updates._cli.arguments import adder, count, new_command, number

STEPS = 1_000_000
_FEWEST_STEPS = 100

_DESCRIPTION = """\
Choose the substitution and the step size for p(r) ~ r^(d-1) exp(-V(r)),
sample it, and set the chain beside the exact answer in CSVs and a figure."""
_EXAMPLES = """\
examples:
  radial-updates study 'r^2/2' --dim 100
  radial-updates study 'ln(1 + r^1.01)' --dim 1 --out heavy
  radial-updates study '(d + nu)/2 * ln(1 + r^2/nu)' --dim 1e6 --set nu=3
  radial-updates study '2.1 r' --dim 3 --geometry hyperbolic

A formula holds numbers, r, d, e, pi, + - * / ^ **, |...| and the functions ln, log (also natural),
log2, log10, log1p, exp, expm1, sqrt, abs, sin, cos, tan, atan, sinh, cosh, tanh and asinh."""


def register(subparsers: Any) -> None:
    """Add the command to the parser."""
    summary = "find, tune and check the radial update for your own potential"
    parser = new_command(subparsers, "study", summary, _DESCRIPTION, _EXAMPLES)
    # argparse would take a formula such as -r^2+r^4 for an option, and has no public switch.
    parser._negative_number_matcher = re.compile(r"-[^-h]")
    parser.set_defaults(run=_run)
    add = adder(parser)
    add("formula", "the potential V(r), in quotes", "FORMULA")
    add("--dim", "the dimension d", "D", type=count(1), required=True)
    add("--out", "(default: study)", "DIR", type=Path, default=Path("study"))
    add("--steps", "(default: 1e6)", "N", type=count(_FEWEST_STEPS), default=STEPS)
    add("--seed", "(default: 1)", "N", type=count(0), default=1)
    constant = "the value of a constant in the formula; may be repeated"
    add("--set", constant, "NAME=VALUE", type=_constant, action="append", default=[])
    geometry = "euclidean (default), or hyperbolic: p(r) ~ sinh(r)^(d-1) exp(-V(r))"
    add("--geometry", geometry, "NAME", default="euclidean")


def _constant(text: str) -> tuple[str, float]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not math.isfinite(number(value)):
        raise argparse.ArgumentTypeError(f"must be a name and a number, as in nu=3, not {text!r}")
    return name, number(value)


def _run(arguments: argparse.Namespace) -> int:
    from radial_updates._radius.recipe.tails import check_law

    # Refuse a typo or an improper law before the slow imports.
    formula = check_law(arguments.formula, arguments.dim, arguments.geometry, dict(arguments.set))

    import numpy as np

    from radial_updates._cli.drawing.study import draw_study
    from radial_updates._cli.drawing.style import save_figure
    from radial_updates._radius.recipe.study import study

    found = study(formula, arguments.dim, arguments.steps, arguments.seed, arguments.geometry)
    found.write(arguments.out)
    with np.errstate(all="ignore"):
        figure = draw_study(arguments.out)
        for name in ("study.pdf", "study.png"):
            save_figure(figure, arguments.out / name)
    print(_describe(found.tables["summary"][0]))
    print(f"Wrote summary.csv, further CSVs and study.png to {arguments.out}")
    for warning in found.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return 0


def _describe(row: Mapping[str, Any]) -> str:
    def beside_exact(name: str) -> str:
        error, exact = row.get(f"{name}_error", 0), row[f"exact_{name}"]
        places = max(1 - math.floor(math.log10(error)), 0) if error > 0 else 3
        measured = f"{row[name]:.{places}f}" + (f" +- {error:.{places}f}" if error > 0 else "")
        return measured + ("" if exact is None else f" (exact: {exact:.{places}f})")

    observable = row["observable"]
    lines = {
        "substitution": row["substitution"],
        "why": row["reason"],
        "sigma": f"{row['sigma']:.4g}",
        "acceptance": beside_exact("acceptance"),
        "observable": observable
        + ("" if observable == "r" else ", since r has no variance that a chain could measure"),
        "tau_int": beside_exact("tau_int"),
        "median ln r": beside_exact("median_log_radius"),
    }
    return "\n".join(
        textwrap.fill(text, 100, initial_indent=f"{name:14}", subsequent_indent=" " * 14)
        for name, text in lines.items()
    )
