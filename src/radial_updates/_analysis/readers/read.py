"""Read a user's chain file. Its content decides the format, whatever its suffix."""

import itertools
import os
import re
from collections.abc import Iterator

from radial_updates._analysis.readers import arrays, hdf5, lammps, stan
from radial_updates._analysis.readers.cells import comment_text, is_number
from radial_updates._analysis.readers.chain import ChainFile, Dialect, check_size
from radial_updates._analysis.readers.checkpoint import read_checkpoint
from radial_updates._analysis.readers.companions import with_coda_index, with_getdist_weights
from radial_updates._analysis.readers.layout import find_layout
from radial_updates._analysis.readers.preamble import as_declared
from radial_updates._analysis.readers.rows import Table
from radial_updates._analysis.readers.source import STDIN, Chunk, Text, ends_of, opened
from radial_updates._errors import InputError

# The head, from which the layout is found, ends once it has this many lines that start a number.
_HEAD_ROWS = 20
_HEAD_CHUNKS = 16
_NUMBER_START = re.compile(r'(?:^|[,;\t|])[\s"]*[-+.]?\d')


def read_chain(source: str, dialect: Dialect) -> ChainFile:
    """Return the columns of a file or a checkpoint's folder, or of standard input for ``-``."""
    # Path.is_dir would raise for some bad names, which get their message below.
    if source != STDIN and os.path.isdir(source):  # noqa: PTH112
        return read_checkpoint(source, dialect)
    name, notes = "standard input" if source == STDIN else source, list[str]()
    with opened(source, name, notes) as stream:
        text, start = Text(stream, name, dialect.encoding), ends_of(stream)
        binary = start.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06", b"\x89HDF"))
        if not binary and dialect.time_axis == 1:
            raise InputError(f"{name} is text, in which each row is a step: omit --time-axis")
        if not binary and lammps.is_log(text):
            return lammps.read_log(text, dialect, notes)
        if dialect.runs:
            raise InputError(f"{name} is no LAMMPS log: omit --run")
        if start.startswith(b"\x89HDF"):
            return hdf5.read_hdf5(stream, name, notes)
        if binary:
            return arrays.read_numpy(stream, name, dialect.time_axis, notes)
        return read_text(lammps.unblocked(text), name, dialect, notes)


def read_text(chunks: Iterator[Chunk], name: str, dialect: Dialect, notes: list[str]) -> ChainFile:
    """Return the table in a text file, read as the sampler that wrote it means it."""
    head = _read_head(chunks, dialect.skip_lines)
    lines = [line for chunk in head for line in chunk.lines]
    stan.refuse_without_draws(lines[:200], name)
    if series := _single_row(lines, dialect, name):
        notes.append("its one row was read as a series; a line number is a place in that row")
        head, lines, dialect = [Chunk(1, series)], series[:1000], Dialect(decimal=dialect.decimal)
    layout = find_layout(lines, dialect, name, notes)
    table, preamble = Table(name, layout, notes), lines[: layout.start]
    chain = stan.only_draws(table.read(itertools.chain(head, chunks)), preamble, table.remarks)
    chain = as_declared(table.remarks.noted_in(chain), preamble)
    return with_coda_index(with_getdist_weights(chain, preamble))


def _read_head(chunks: Iterator[Chunk], skip_lines: int) -> list[Chunk]:
    """Return the first chunks: enough to reach past any preamble, and all of a short file."""
    head, rows, searched = [], 0, 0
    for chunk in chunks:
        head.append(chunk)
        lines = chunk.lines[max(skip_lines + 1 - chunk.first, 0) :]
        content = [line for line in lines[-10 * _HEAD_ROWS :] if comment_text(line) is None]
        rows += sum(bool(_NUMBER_START.search(line)) for line in content)
        searched += bool(lines)
        if rows >= _HEAD_ROWS or searched == _HEAD_CHUNKS:
            break
    return head


def _single_row(lines: list[str], dialect: Dialect, name: str) -> list[str]:
    """Return the numbers of a file that is one row, as from ``echo 1 2 3``; else nothing."""
    content = (line for line in lines[dialect.skip_lines :] if line.strip())
    rows = list(itertools.islice((line for line in content if comment_text(line) is None), 2))
    if len(rows) != 1:
        return []
    row = rows[0].strip().removeprefix("[").removesuffix("]")
    marks = [dialect.delimiter or ";", *([","] if "." in row or " " not in row else []), ", "]
    delimiter = next((mark for mark in marks if mark in row and mark != " "), None)
    check_size(name, row.count(delimiter or " "), 1)
    cells = [cell or '""' for cell in row.removesuffix(delimiter or "").split(delimiter)]
    return cells if len(cells) > 1 and is_number(cells[0].strip()) else []
