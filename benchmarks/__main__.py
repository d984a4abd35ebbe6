"""Run benchmarks and print their tables; with --write, put them into docs/performance.md."""

import argparse
import os
import platform
from dataclasses import astuple
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Row
from scripts.common.markdown import markdown_table, replace_section

HERE = Path(__file__).parent
NAMES = ("kernel", "gamma", "analyse", "efficiency", "honesty", "nuts", "hosts", "pipeline")
PACKAGES = (
    "numpy",
    "numba",
    "jax",
    "blackjax",
    "numpyro",
    "pymc",
    "nutpie",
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


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
    for name in arguments.names or NAMES:
        text = table(import_module(f"benchmarks.{name}").measure())
        print(text, end="\n\n", flush=True)
        if arguments.write:
            replace_section(HERE.parent / "docs/performance.md", name, text)
    if arguments.write:
        replace_section(HERE.parent / "docs/performance.md", "hardware", hardware())


main()
