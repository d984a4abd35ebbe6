"""The tables in LAMMPS's output: the runs of a log, and the blocks of its averaging fixes."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from radial_updates._errors import InputError
from radial_updates._readers.cells import is_number
from radial_updates._readers.source import Chunk

_END = "Loop time of "
_ABOVE_HEADER = ("Per MPI rank memory allocation", "Memory usage per processor")
_BLOCKS = re.compile(r"#\s*(Time[sS]tep) Number-of-")


@dataclass
class _Run:
    """The thermodynamic output between a header and the summary, by line."""

    names: list[str]
    header: int
    end: float = float("inf")


def is_log(data: bytes, first: Chunk) -> bool:
    """Tell whether a text is a log of LAMMPS, or a part of one."""
    banner = any(line.startswith(("LAMMPS (", *_ABOVE_HEADER)) for line in first.lines)
    return banner or (
        any(line.lstrip().startswith("Step ") for line in first.lines)
        and any(_END.encode(encoding) in data for encoding in ("ascii", "utf-16-le"))
    )


def log_table(
    chunks: list[Chunk], wanted: tuple[int, int] | None, name: str, notes: list[str]
) -> tuple[list[Chunk], int]:
    """Return a log with only the rows of the wanted runs, and the line of their header."""
    runs = _find_runs(chunks)
    first, last = wanted or (len(runs), len(runs))
    if not runs:
        raise InputError(f"{name} is a LAMMPS log, but holds no table of a run")
    if last > len(runs):
        raise InputError(f"{name} has only {len(runs)} run(s), so --run {last} names none")
    chosen = runs[first - 1 : last]
    names, header = chosen[0].names, chosen[0].header
    if any(run.names != names for run in chosen):
        raise InputError(f"{name}: runs {first} to {last} differ in their columns")
    if names[0].startswith("---"):
        raise InputError(
            f"{name}, line {header}: this LAMMPS log has thermo_style multi or yaml, and no table: "
            "use thermo_style one or custom"
        )
    which = f"run {last}" if first == last else f"runs {first} to {last}"
    others = f" of its {len(runs)} (--run chooses others)" if len(runs) > 1 else ""
    notes.append(
        f"a LAMMPS log: read {which}{others} from line {header} on, "
        "and left out the text around it, such as the footer"
    )
    return list(_only_rows(chunks, chosen, notes)), header


def _find_runs(chunks: list[Chunk]) -> list[_Run]:
    runs: list[_Run] = []
    announced = False
    for chunk in chunks:
        for place, line in enumerate(chunk.lines, chunk.first):
            is_open = bool(runs) and place < runs[-1].end
            if line.startswith((_END, "LAMMPS (", *_ABOVE_HEADER)):
                announced = line.startswith(_ABOVE_HEADER)
                if is_open:
                    runs[-1].end = place
            elif line.lstrip().startswith("Step ") or (announced and _may_be_header(line)):
                if is_open:
                    runs[-1].end = place
                runs.append(_Run(line.split(), place))
                announced = False
    return runs


def _may_be_header(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("WARNING")


def _only_rows(chunks: list[Chunk], runs: list[_Run], notes: list[str]) -> Iterator[Chunk]:
    """Yield the chunks with a comment for each line that is no row, so that lines keep numbers."""
    header, width, messages = runs[0].header, len(runs[0].names), []
    pending, begun = iter(runs), False
    run = next(pending)
    for first, lines, ended in chunks:
        if first >= runs[-1].end:
            break
        kept = ["#"] * len(lines)
        for index, line in enumerate(lines):
            place = first + index
            while place >= run.end and run is not runs[-1]:
                run, begun = next(pending), False
            cells = line.split() if run.header < place < run.end else []
            if cells and is_number(cells[0]) and (len(cells) == width or not ended):
                # A run begins by printing the state in which the one before it ended.
                kept[index], begun = line if begun or run is runs[0] else "#", True
            elif cells:
                messages.append(place)
            elif place == header:
                kept[index] = line
        yield Chunk(first, kept, ended)
    if messages:
        notes.append(f"left out {len(messages)} line(s) among the rows, from line {messages[0]}")


def block_header(first: Chunk) -> int:
    """Return the line that names the rows' cells in a file of fix ave/time, ave/chunk and so on.

    It is 0 for any other file.
    """
    return next((k + 2 for k, line in enumerate(first.lines[:9]) if _BLOCKS.match(line)), 0)


def long_table(chunks: Iterable[Chunk], header: int, name: str) -> Iterator[Chunk]:
    """Yield the blocks' rows, each behind the time step that the line above its block gives."""
    step, remaining = "", 0
    for first, lines, ended in chunks:
        rows = []
        for place, line in enumerate(lines, first):
            cells = line.split()
            if place == header:
                rows.append("TimeStep " + line.lstrip("# "))
            elif not cells or cells[0].startswith("#"):
                rows.append("#")
            elif remaining:
                rows.append(f"{step} {line}")
                remaining -= 1
            elif len(cells) > 1 and cells[0].isdecimal() and cells[1].isdecimal():
                step, remaining = cells[0], int(cells[1])
                rows.append("#")
            elif ended:
                raise InputError(f"{name}, line {place}: a time step and a number of rows are due")
        yield Chunk(first, rows, ended)
