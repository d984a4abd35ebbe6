"""However a table was saved or typed, it reads as the clean one does, or the cause is named."""

import gzip
import io
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radial_updates import InputError
from radial_updates._analysis.readers import rows, source
from radial_updates._analysis.readers.chain import Dialect
from radial_updates._analysis.readers.read import read_text
from tests.analysis.readers.samples import (
    CSV,
    NAMES,
    TABLE,
    lines_of,
    names_of,
    read,
    table_of,
    text_of,
)

HEADER, ROWS = ",".join(NAMES), lines_of()
GERMAN = CSV.replace(",", ";").replace(".", ",")
SPELLINGS = {
    "clean": CSV,
    "tabs": CSV.replace(",", "\t"),
    "aligned": text_of("  ".join(NAMES), lines_of(delimiter=" ", spelling="{:12.6f}")),
    "comma and space": CSV.replace(",", ", "),
    "bars": CSV.replace(",", "|"),
    "semicolons": CSV.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CSV),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "Fortran": text_of(HEADER, [r.replace("E", "D") for r in lines_of(spelling="{:.7E}")]),
    "typographic minus": CSV.replace("-", "\N{MINUS SIGN}"),
    "Windows line ends": CSV.replace("\n", "\r\n"),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "trailing delimiters": CSV.replace("\n", ",\n"),
    "blank lines": "\n" + CSV.replace("\n", "\n\n"),
    "empty spreadsheet rows": CSV + ",,\n,,\n",
    "titles": text_of("Run 7 of 12", "beta,5.7,", "", HEADER, ROWS),
    "Excel's sep line": "sep=;\n" + GERMAN,
    "units and rule": text_of(HEADER, "[GeV],[1],[e]", "-----,-----,-----", ROWS),
    "comments": text_of("# seed = 1", "% made today", HEADER, ROWS[:9], "# saved", ROWS[9:]),
    "commented header": text_of("# seed = 1", "# " + " ".join(NAMES), lines_of(delimiter=" ")),
    "PLUMED": text_of("#! FIELDS " + " ".join(NAMES), "#! SET min 0", lines_of(delimiter=" ")),
    "long preamble": text_of([f"# option {i} = {i}" for i in range(30_000)], HEADER, ROWS),
    "footer": CSV + "finished after 12 s\n",
    "colours": text_of(f"\x1b[32m{HEADER}\x1b[0m", ROWS),
    "gzip": gzip.compress(CSV.encode()),
    **{
        encoding: CSV.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
}


@pytest.mark.parametrize("chunk", [source._CHUNK, 1000])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_gives_the_clean_table(tmp_path, monkeypatch, spelling, chunk):
    monkeypatch.setattr(source, "_CHUNK", max(chunk, len(SPELLINGS[spelling]) // 8))
    file = read(tmp_path, SPELLINGS[spelling])
    assert names_of(file) == NAMES
    assert np.array_equal(table_of(file), TABLE)


@pytest.mark.parametrize("delimiter", [",", "\t", " ", ";"])
@pytest.mark.parametrize("width", [1, 3])
def test_without_a_header_no_row_is_lost(tmp_path, delimiter, width):
    file = read(tmp_path, text_of(lines_of(TABLE[:, :width], delimiter)))
    assert (names_of(file), file.notes) == (["1", "2", "3"][:width], [])
    assert np.array_equal(table_of(file), TABLE[:, :width])


@pytest.mark.parametrize("above", ["My first run\n", '@ s0 legend "Potential"'])
def test_three_words_need_not_name_three_columns(tmp_path, above):
    file = read(tmp_path, text_of(above, lines_of(delimiter="\t")))
    assert names_of(file) == ["1", "2", "3"] and np.array_equal(table_of(file), TABLE)


@pytest.mark.parametrize(("group", "decimal"), [",.", ".,", " ,", "'.", "\u202f,"])
def test_thousands_separators(tmp_path, group, decimal):
    table = (1000 * TABLE + 1500).round(2)
    text = text_of(lines_of(table, "\t", "{:,.2f}"))
    file = read(tmp_path, text.translate({ord(","): group, ord("."): decimal}))
    assert np.array_equal(table_of(file), table)


def test_fortran_drops_the_letter_from_long_exponents(tmp_path):
    assert table_of(read(tmp_path, "1.5-100\n2.5D-03\n" * 9))[:2, 0].tolist() == [1.5e-100, 2.5e-3]


def test_code_pages(tmp_path):
    file = read(tmp_path, CSV.replace("energy", "énergie").encode("cp1252"))
    assert names_of(file)[0] == "énergie" and "--encoding" in file.notes[0]
    file = read(tmp_path, CSV.replace("energy", "заряд").encode("cp1251"), encoding="cp1251")
    assert names_of(file)[0] == "заряд"


@pytest.mark.parametrize("row", ["3 1 4 1 5\n", "3,1,4,1,5", "[3, 1, 4, 1, 5]\n"])
def test_one_row_is_a_series(tmp_path, row):
    assert table_of(read(tmp_path, row))[:, 0].tolist() == [3, 1, 4, 1, 5]


def test_a_line_break_in_a_quoted_cell_keeps_the_line_numbers(tmp_path):
    file = read(tmp_path, text_of('"total\nenergy",b,c', ROWS))
    assert (names_of(file)[0], file.columns[0].lines[0]) == ("total energy", 3)


def test_repeated_and_missing_names(tmp_path):
    assert names_of(read(tmp_path, text_of(",x,x", ROWS))) == ["1", "x", "x (3)"]


def test_totals_are_no_draw(tmp_path):
    file = read(tmp_path, text_of("run," + HEADER, [f"a,{r}" for r in ROWS], "Total,1.5,2.5,3.5"))
    assert np.array_equal(table_of(file)[:, 1:], TABLE)
    assert "totals" in file.notes[0]


def test_labels_and_booleans_leave_the_fast_parser_usable(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK", 4000)
    slow, original = [], rows.Table._parse_cells
    monkeypatch.setattr(rows.Table, "_parse_cells", lambda *a: slow.append(a[1]) or original(*a))
    lines = [f"run d,{row},{i % 3 == 0}" for i, row in enumerate(ROWS * 100)]
    file = read(tmp_path, text_of(lines[:5000], "# " + lines[0], lines[5000:]))
    assert np.array_equal(table_of(file)[:, 1:4], np.tile(TABLE, (100, 1)))
    assert np.array_equal(table_of(file)[:, 4], np.arange(6000) % 3 == 0)
    assert len(slow) < 1500


@pytest.mark.parametrize("lost", range(1, len(ROWS[-1])))
def test_a_last_line_cut_anywhere_is_left_out(tmp_path, lost):
    file = read(tmp_path, CSV[: -1 - lost])
    assert np.array_equal(table_of(file), TABLE[:-1])
    assert "cut short" in file.notes[0]


def test_a_running_jobs_gzip_is_read_as_far_as_it_goes(tmp_path):
    file = read(tmp_path, gzip.compress(CSV.encode())[:-100])
    table = table_of(file)
    assert 30 < len(table) < 60 and np.array_equal(table, TABLE[: len(table)])
    assert "stops early" in file.notes[0]


@pytest.mark.parametrize(
    ("text", "flag", "dialect", "first_row"),
    [
        ("1,5\n2,25\n" * 9, "--decimal comma", {"decimal": ","}, [1.5]),
        ("1,5\n2,25\n" * 9, "--delimiter comma", {"delimiter": ","}, [1, 5]),
        ("1,500\t2,250\n" * 9, "--decimal comma", {"decimal": ","}, [1.5, 2.25]),
        (text_of("x,0.5,1.5", ROWS), "--header yes", {"header": "yes"}, TABLE[0]),
        (text_of("x,0.5,1.5", ROWS), "--skip-lines 1", {"skip_lines": 1}, TABLE[0]),
        (text_of(lines_of(delimiter=":")), "--delimiter", {"delimiter": ":"}, TABLE[0]),
    ],
    ids=lambda value: value if str(value).startswith("--") else "",
)
def test_the_flag_that_a_message_names_settles_it(tmp_path, text, flag, dialect, first_row):
    with pytest.raises(InputError, match=flag):
        read(tmp_path, text)
    assert np.array_equal(table_of(read(tmp_path, text, **dialect))[0], first_row)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no numbers"),
        (HEADER + "\n", "holds no numbers"),
        (text_of(HEADER, ROWS[:30], "0.1,0.2", ROWS[30:]), "line 32: 2 cell"),
        (text_of(HEADER, ROWS[:30], ROWS[0] + ",7", ROWS[30:]), "line 32: 4 cell"),
        (text_of(HEADER, "0.1,0.2", ROWS), "line 2: 2 cell"),
        (text_of(HEADER, "0.1,oops", ROWS), "line 2: 2 cell"),
        (text_of("x", "about 0.3455", lines_of(TABLE[:, :1])), "line 2: 2 cell"),
        (bytes(range(256)) * 9, "is not text"),
        (b"BZh91AY&SY", "bzip2"),
        (b"\x1f\x8b" + b"x" * 99, "gzip data is damaged"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refuses(tmp_path, content, message):
    with pytest.raises(InputError, match=f"chain.txt.*{message}"):
        read(tmp_path, content)


PIECES = ["1", "2.5", "-3e2", "nan", "x", "true", ",", ";", "\t", " ", '"', "#", "\n", "\n", "\r"]


@pytest.mark.long
@pytest.mark.filterwarnings("error")
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.integers(1, 12))
def test_any_text_is_read_or_refused(text, repeats):
    with suppress(InputError):
        lines = source.Text(io.BytesIO((text * repeats).encode()), "fuzz")
        file = read_text(iter(lines), "fuzz", Dialect(), [])
        assert {column.values.shape for column in file.columns} == {(1, file.rows)}
