"""Read a user's chain file. Its content decides the format, whatever its suffix."""

from radial_updates._errors import InputError
from radial_updates._readers.chain import ChainFile, Dialect
from radial_updates._readers.source import display_name, read_bytes
from radial_updates._readers.text import read_text


def read_chain(source: str, dialect: Dialect) -> ChainFile:
    """Return the columns of a file, or of standard input for ``-``."""
    notes: list[str] = []
    data, name = read_bytes(source, notes), display_name(source)
    if not data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06", b"\x89HDF")):
        if dialect.time_axis == 1:
            raise InputError(f"{name} is text, in which each row is a step: omit --time-axis")
        return read_text(data, name, dialect, notes)
    if dialect.runs:
        raise InputError(f"{name} is no LAMMPS log: omit --run")

    from radial_updates._readers import arrays, hdf5

    if data.startswith(b"\x89HDF"):
        return hdf5.read_hdf5(data, name, notes)
    read = arrays.read_npz if data.startswith(b"PK") else arrays.read_npy
    return read(data, name, dialect.time_axis, notes)
