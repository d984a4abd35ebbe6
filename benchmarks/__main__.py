"""Run benchmarks and print their tables; with --write, put them into the docs."""

import argparse
import os
import platform
from dataclasses import astuple
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Row
from radial_updates import InputError
from scripts.common.markdown import markdown_table, replace_section

DOCS = Path(__file__).parent.parent / "docs"
NAMES = (
    "kernel",
    "gamma",
    "analyse",
    "efficiency",
    "honesty",
    "modes",
    "nuts",
    "hosts",
    "pipeline",
)
OF_DATABASE = ("posteriordb", "ablation")
PACKAGES = (
    "numpy",
    "numba",
    "jax",
    "blackjax",
    "numpyro",
    "pymc",
    "nutpie",
    "stanli",
    "pyerrors",
    "emcee",
    "arviz",
)


def table(rows: list[Row]) -> str:
    lines = [rows[0].HEADER, *map(astuple, rows)]
    used = [column for column in zip(*lines, strict=True) if any(column[1:])]
    header, *body = zip(*used, strict=True)
    return markdown_table(header, body)


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return (
        f"{os.cpu_count()} cores of {models[0] if models else platform.processor()}, "
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, {packages}."
    )


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    choices = ", ".join(NAMES + OF_DATABASE)
    parser.add_argument("names", nargs="*", help=f"any of {choices} (default: all that can run)")
    parser.add_argument("--write", action="store_true", help="update the docs")
    real = parser.add_argument_group(" and ".join(OF_DATABASE))
    real.add_argument("--database", type=Path, metavar="DIR", help="a copy of posteriordb")
    real.add_argument("--seeds", type=int, default=3, help="runs of each posterior (default: 3)")
    real.add_argument("--limit", type=int, default=120, help="CPU seconds a run (default: 120)")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*NAMES, *OF_DATABASE}:
        parser.error(f"unknown benchmark {unknown.pop()!r}; choose from {choices}")
    if not arguments.database and (needy := set(arguments.names) & set(OF_DATABASE)):
        parser.error(f"{needy.pop()} needs --database DIR, a copy of posteriordb")
    if min(arguments.seeds, arguments.limit) < 1:
        parser.error("--seeds and --limit must be at least 1")
    arguments.names = arguments.names or OF_DATABASE * bool(arguments.database) + NAMES
    return arguments


def main() -> None:
    given = parse()
    picture = (DOCS if given.write else Path()) / "posteriordb.png"
    settings = {
        "posteriordb": (given.database, given.seeds, given.limit, picture),
        "ablation": (given.database, given.seeds),
    }
    for name in given.names:
        text = table(import_module(f"benchmarks.{name}").measure(*settings.get(name, ())))
        print(text, end="\n\n", flush=True)
        if given.write:
            page = "method.md" if name == "ablation" else "performance.md"
            replace_section(DOCS / page, name, text)
    if given.write:
        replace_section(DOCS / "performance.md", "hardware", hardware())


try:
    main()
except (InputError, OSError) as error:
    raise SystemExit(f"error: {error}") from None
