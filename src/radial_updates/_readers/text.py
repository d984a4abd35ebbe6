"""Read a chain from delimited text."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from radial_updates._errors import InputError
from radial_updates._readers import conventions, lammps
from radial_updates._readers.cells import comment_text, is_number, split
from radial_updates._readers.chain import ChainFile, Dialect, check_size
from radial_updates._readers.coda import with_coda_index
from radial_updates._readers.layout import find_layout
from radial_updates._readers.rows import Rows
from radial_updates._readers.selection import is_label
from radial_updates._readers.source import Chunk, legible, read_chunks

# The head, from which the layout is found, ends once it has this many lines that start a number.
_HEAD_ROWS = 20
_HEAD_CHUNKS = 16
_NUMBER_START = re.compile(r'(?:^|[,;\t|])[\s"]*[-+.]?\d')


def read_text(data: bytes, name: str, dialect: Dialect, notes: list[str]) -> ChainFile:
    """Return the table in a text file, read as the sampler that wrote it means it."""
    chunks, dialect = _table_chunks(data, name, dialect, notes)
    head = _read_head(chunks, dialect.skip_lines)
    lines = [line for chunk in head for line in chunk.lines]
    conventions.refuse_stan_without_draws(lines, name)
    if series := _single_row(lines, dialect, name):
        notes.append("its one row was read as a series; a line number is a place in that row")
        head, lines, dialect = [Chunk(1, series)], series[:1000], Dialect(decimal=dialect.decimal)
    layout = find_layout(lines, dialect, name, notes)
    rows = Rows(name, layout, notes)
    for first, chunk_lines, ended in itertools.chain(head, chunks):
        skip = max(layout.start + 1 - first, 0)
        rows.add(Chunk(first + skip, chunk_lines[skip:], ended))
    preamble = lines[: layout.start]
    chain = _with_words(rows.finish(), read_chunks(data, name, dialect.encoding), layout.delimiter)
    chain = conventions.without_stan_warmup(chain, preamble, rows.comments)
    chain = conventions.as_stan_approximation(chain, preamble)
    chain = conventions.with_cosmosis_walkers(chain, preamble)
    return with_coda_index(conventions.with_getdist_weights(chain, preamble))


def _table_chunks(
    data: bytes, name: str, dialect: Dialect, notes: list[str]
) -> tuple[Iterator[Chunk], Dialect]:
    """Return the text as one table with the file's own line numbers, and how to read that."""
    rest = read_chunks(data, name, dialect.encoding)
    first = next(rest, Chunk(1, []))
    chunks = itertools.chain([first], rest)
    if lammps.is_log(data, first):
        table, header = lammps.log_table(list(chunks), dialect.runs, name, notes)
        return iter(table), replace(dialect, skip_lines=max(dialect.skip_lines, header - 1))
    if dialect.runs:
        raise InputError(f"{name} is no LAMMPS log: omit --run")
    if header := lammps.block_header(first):
        return lammps.long_table(chunks, header, name), dialect
    return chunks, dialect


def _with_words(chain: ChainFile, chunks: Iterator[Chunk], delimiter: str) -> ChainFile:
    """Read the columns of recurring labels again, since they may tell series apart."""
    assert chain.lines is not None
    words: dict[int, list[str]] = {
        index: []
        for index, column in enumerate(chain.columns)
        if is_label(column) and len(set(column.texts.values())) < len(column.texts)
    }
    if not words:
        return chain
    for first, lines, _ in chunks:
        start, end = np.searchsorted(chain.lines, [first, first + len(lines)])
        for place in chain.lines[start:end].tolist():
            cells = split(lines[place - first], delimiter)
            for index, found in words.items():
                found.append(legible(cells[index]) if index < len(cells) else "")
    columns = list(chain.columns)
    for index, found in words.items():
        columns[index] = replace(columns[index], words=np.array(found, dtype=object))
    return replace(chain, columns=columns)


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
