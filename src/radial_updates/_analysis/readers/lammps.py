"""The tables in LAMMPS's output: the runs of a log, and the blocks of its averaging fixes."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from radial_updates._analysis.readers.cells import GAP, SPACE, legible
from radial_updates._analysis.readers.chain import ChainFile, Dialect, distinct
from radial_updates._analysis.readers.layout import Layout
from radial_updates._analysis.readers.rows import Table
from radial_updates._analysis.readers.source import Chunk, Text
from radial_updates._errors import InputError

_BANNER, _END = "LAMMPS (", "Loop time of "
_ABOVE_HEADER = ("Per MPI rank memory allocation", "Memory usage per processor")
_HEADER = re.compile(r"\s*Step(?:\s+[^\s\d.+-][^\s:=]*)+\s*")
_ROW = re.compile(r"\s*-?\d(?:[-+.\deE\s]++|nan|inf)*+")
_BLOCKS = re.compile(r"#\s*Time[sS]tep Number-of-")


@dataclass
class _Run:
    """The thermodynamic output from the line of its header to that of its summary."""

    header: str
    start: int
    end: float = math.inf
    #: How many lines have each number of numbers.
    widths: Counter[int] = field(default_factory=Counter)

    def names(self) -> list[str]:
        """Return a name for each column, which may hold a space, or else as many empty ones."""
        options = self.header.split(), GAP.split(self.header.strip())
        names = max(options, key=lambda names: self.widths[len(names)])
        return names if self.widths[len(names)] else [""] * max(self.widths, default=0)


def is_log(text: Text) -> bool:
    """Tell whether a text is a log of LAMMPS, or a part of one."""
    head = next(iter(text), Chunk(1, [])).lines
    return any(line.startswith((_BANNER, *_ABOVE_HEADER)) for line in head) or (
        any(map(_HEADER.fullmatch, head)) and any(_END in "".join(chunk.lines) for chunk in text)
    )


def read_log(text: Text, dialect: Dialect, notes: list[str]) -> ChainFile:
    """Return the table of the runs asked for, or of the last."""
    name, runs = text.name, _find_runs(text)
    first, last = dialect.runs or (len(runs), len(runs))
    if not runs:
        raise InputError(f"{name} is a LAMMPS log, but holds no table of a run")
    if last > len(runs):
        raise InputError(f"{name} has only {len(runs)} run(s), so --run {last} names none")
    chosen = runs[first - 1 : last]
    names, start = chosen[0].names(), chosen[0].start
    if any(run.header.split() != chosen[0].header.split() for run in chosen):
        raise InputError(f"{name}: runs {first} to {last} differ in their columns")
    if not names or chosen[0].header.startswith("---"):
        raise InputError(
            f"{name}, line {start}: run {first} of this LAMMPS log has no header with rows below "
            "it. Choose another with --run; for thermo_style multi or yaml, use one or custom"
        )
    which = f"run {last}" if first == last else f"runs {first} to {last}"
    others = f" of its {len(runs)} (--run chooses others)" if len(runs) > 1 else ""
    notes.append(f"a LAMMPS log: read {which}{others} from line {start} on, without its footer")
    if not any(names):
        notes.append(f"the header does not fit the {len(names)} columns, so they are numbered")
    layout = Layout(SPACE, ".", distinct(list(map(legible, names))), max(start, dialect.skip_lines))
    table = Table(name, layout, notes)
    return table.remarks.noted_in(table.read(_only_rows(text, chosen, len(names))))


def _find_runs(text: Text) -> list[_Run]:
    runs, announced, above = list[_Run](), False, _Run("", -2)
    for place, line in (pair for chunk in text for pair in enumerate(chunk.lines, chunk.first)):
        run = runs[-1] if runs and place < runs[-1].end else None
        if _ROW.fullmatch(line):
            # Nothing announces a run with "pre no", but its rows follow a word for each column.
            width = len(line.split())
            if not run and place == above.start + 2 and width == len(above.header.split()):
                runs.append(run := above)
            if run:
                run.widths[width] += 1
        elif line.startswith((_END, _BANNER, *_ABOVE_HEADER)):
            announced = line.startswith(_ABOVE_HEADER)
            if run:
                run.end = place
            elif runs and line.startswith(_END):
                runs.append(_Run("", place, place))  # We missed its header, but it still counts.
        elif line.strip() and not line.startswith("WARNING"):
            # Within a run, any text but its own header is a remark.
            again = bool(runs) and line.split() == runs[-1].header.split()
            if announced or again or (_HEADER.fullmatch(line) and not (run and run.widths)):
                if run:
                    run.end = place
                runs.append(_Run(line, place))
            announced, above = False, _Run(line, place)
    return [run for run in runs if run.widths or not _HEADER.fullmatch(run.header)]


def _only_rows(text: Text, runs: list[_Run], width: int) -> Iterator[Chunk]:
    """Yield the log with a comment for each line that is no row, empty outside the runs."""
    pending, repeats = iter(runs), False
    run = next(pending)
    for first, lines, ended in text:
        kept = ["#"] * len(lines)
        for index, line in enumerate(lines):
            while first + index >= run.end and run is not runs[-1]:
                # A run begins by printing the state in which the one before it ended.
                run, repeats = next(pending), True
            if run.start < first + index < run.end:
                if _ROW.fullmatch(line) and (len(line.split()) == width or not ended):
                    kept[index], repeats = "#" if repeats else line, False
                else:
                    kept[index] = f"# {line}"
        yield Chunk(first, kept, ended)


def unblocked(text: Text) -> Iterator[Chunk]:
    """Yield any text; in blocks of fix ave/time or ave/chunk, each row behind its time step."""
    head = next(iter(text), Chunk(1, [])).lines[:9]
    header = next((k + 2 for k, line in enumerate(head) if _BLOCKS.match(line)), 0)
    step, remaining = "", 0
    for first, lines, ended in text:
        for index, line in enumerate(lines if header else ()):
            cells = line.split()
            if first + index == header:
                lines[index] = "TimeStep " + line.lstrip("# ")
            elif not cells or cells[0].startswith("#"):
                continue
            elif remaining:
                lines[index], remaining = f"{step} {line}", remaining - 1
            elif len(cells) > 1 and cells[0].isdecimal() and cells[1].isdecimal():
                lines[index], step, remaining = "#", cells[0], int(cells[1])
            elif ended:
                raise InputError(f"{text.name}, line {first + index}: a block's first line is due")
        yield Chunk(first, lines, ended)
