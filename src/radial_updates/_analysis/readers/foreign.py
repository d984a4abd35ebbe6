"""Files that we know but do not read. Each is named, with a way to one that we do."""

import re

from radial_updates._errors import InputError

_AS_CSV = "save the sheet as CSV"
_UNPACK = "unpack it, or pipe it in unpacked"
_FROM_PANDAS = "load it with pandas, and save it with to_csv"
_FROM_PYTHON = "load it in Python, and save the chains with numpy.savez"

# How each begins, what it is, and what to do.
_BINARY = (
    (r"BZh[1-9]1AY", "compressed with bzip2", _UNPACK),
    (r"\xfd7zXZ", "compressed with xz", _UNPACK),
    (r"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (r"7z\xbc\xaf|Rar!\x1a|.{257}ustar[ \0]", "an archive of files", "unpack it"),
    (r"\xd0\xcf\x11\xe0", "an Excel workbook (xls) or another Office file", _AS_CSV),
    (r"PAR1\x15", "a Parquet file", _FROM_PANDAS),
    (r"ARROW1\0|FEA1", "an Arrow or Feather file", _FROM_PANDAS),
    (r"SQLite format 3", "an SQLite database", "export the table as CSV"),
    (r"RD[XAB][23]\n|X\n\0\0\0", "R's own data (rds or RData)", "save it with write.csv"),
    (r"MATLAB \d\.\d MAT", "a MATLAB file", "save the chain with writematrix"),
    (r"SIMPLE  =", "a FITS file", _FROM_PYTHON),
    (r"root\0", "a ROOT file", _FROM_PYTHON),
    (r"CDF[\x01\x02\x05]", "classic NetCDF", "save it with ArviZ's to_netcdf, as NetCDF-4"),
    (r"\x80[\x02-\x05].*\.\Z", "a pickle, which is never loaded", _FROM_PYTHON),
    (r"%PDF-|\x89PNG|\xff\xd8\xff", "a picture or a PDF", "pass the file with the numbers"),
)
# By the name of a member.
ZIPPED = (
    (r"xl/", "an Excel workbook (xlsx)", _AS_CSV),
    (r"content\.xml", "an OpenDocument file (ods)", _AS_CSV),
    (r".*data\.pkl", "a PyTorch file", _FROM_PYTHON),
    (r".*(\.zgroup|zarr\.json)", "a Zarr store", "save it with ArviZ's to_netcdf"),
    ("", "a zip file", "unpack it"),
)
_PYERRORS = (
    "load it with pyerrors.input, and save obs.deltas[name] + obs.r_values[name] of each replica "
    "with numpy.savetxt"
)
# By the beginning and the end of the text.
_TEXT = (
    (r'\{.*"(program": ?"pyerrors|obsdata")', "pyerrors' JSON", _PYERRORS),
    (r'(\{\s*".*\}|\[\s*[\[{].*\])\Z', "JSON", "save the chain as CSV or .npy"),
    (r"<(\?xml|!DOCTYPE|html)", "XML or HTML", "save the chain as CSV or .npy"),
)
_CONTROL = re.compile(r"[\0-\x06\x0e-\x19\x1c-\x1f]")
GLANCE = 4096


def refuse_known_binary(data: bytes, name: str) -> None:
    """Refuse a file that begins as one of the formats above does."""
    refuse_any(_BINARY, [(data[:GLANCE] + data[-1:]).decode("latin-1")], name)


def refuse_other_than_table(beginning: str, data: bytes, name: str) -> None:
    """Refuse binary data, and text with a structure that rows and columns would misread."""
    text = beginning[:GLANCE].rstrip("\0")
    if "\0" in text[:1024] or len(_CONTROL.findall(text)) > len(text) / 50:
        raise InputError(
            f"{name} is not text, .npy, .npz or HDF5, but other binary data: load it, for example "
            "with numpy.fromfile, and save it with numpy.save. If it is text, give its --encoding"
        )
    ends = text.lstrip("\ufeff \t\r\n") + data[-64:].rstrip(b"\0 \t\r\n")[-1:].decode("latin-1")
    refuse_any(_TEXT, [ends], name)


def refuse_any(formats: tuple[tuple[str, str, str], ...], clues: list[str], name: str) -> None:
    """Refuse a file if one of the clues begins with the pattern of one of the formats."""
    for pattern, kind, remedy in formats:
        if any(re.match(pattern, clue, re.DOTALL) for clue in clues):
            raise InputError(f"{name} is {kind}: {remedy}")
