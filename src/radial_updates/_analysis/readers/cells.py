"""The lines and cells of delimited text, as programs, spreadsheets and people write them."""

import csv
import re

#: As a delimiter, a space stands for any run of white space.
SPACE = " "

# A spreadsheet's #N/A and #DIV/0! are cells, and a row that starts with one is no comment.
_COMMENT = re.compile(
    r'\s*"?(?:#(?!N/A|NV\b|NAME\?|DIV/0!|[A-Z]{3,5}!|#+[,;\t][-\d])|[%@!]|//)[#!%]*'
)
REMARK = re.compile(r"(?<=\d)\s+#\s[^\"]*$")
_FORTRAN = re.compile(r"([+-]?\d*\.\d*)(?:[dDqQ]([+-]?\d+)|([+-]\d{3}))|([+-]?\d+)[dD]([+-]\d+)")
# A comma or point counts as a thousands separator only if the other one follows it.
_GROUPED = {
    decimal: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}(?:(?:[ '\xa0\u2009\u202f]\d{{3}})+(?:[{decimal}]\d+)?"
        rf"|(?:[{other}]\d{{3}})+[{decimal}]\d+)",
        re.ASCII,
    )
    for decimal, other in ((".", ","), (",", "."))
}
_MISSING = re.compile(r"|NA|N/A|null|none|missing|-+|\.|\?|\*+|#.*", re.IGNORECASE)
TRUTH = {"true": 1.0, "false": 0.0}
#: What sets apart names that may hold single spaces.
GAP = re.compile(r"\s{2,}|\t")
MINUS = "\N{MINUS SIGN}"
_UNDECODED = re.compile("[\udc80-\udcff]")


def legible(text: str) -> str:
    """Return text in which bytes that were no UTF-8 are read as Windows-1252."""
    return _UNDECODED.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)


def comment_text(line: str) -> str | None:
    """Return what follows the marker of a comment line, or None for any other line."""
    marker = _COMMENT.match(line)
    return line[marker.end() :] if marker else None


def split(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without quotes, surrounding space or a closing remark."""
    if "#" in line:
        line = REMARK.sub("", line)
    if '"' in line:
        line = " ".join(line.split()) if delimiter == SPACE else line
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    elif delimiter == SPACE:
        return line.split()
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def filled(cells: list[str]) -> int:
    """Return the number of cells, not counting empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def number(cell: str, decimal: str) -> float | None:
    """Return the number in a cell, or None. With a decimal comma, 1.234 is no number."""
    cell = cell.replace(MINUS, "-")
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    if "_" in cell or (decimal == "," and "." in cell):
        return None
    cell = cell.replace(decimal, ".")
    try:
        return float(cell)
    except ValueError:
        if fortran := _FORTRAN.fullmatch(cell):
            return float("e".join(part for part in fortran.groups() if part))
        return TRUTH.get(cell.lower())


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return number(cell, decimal_mark(cell) or ".") is not None


def decimal_mark(cell: str) -> str:
    """Return the last point or comma in a cell, if it has one."""
    return max(".,", key=cell.rfind) if "." in cell or "," in cell else ""


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a number nor a usual way to write that there is none."""
    return not is_number(cell) and _MISSING.fullmatch(cell) is None
