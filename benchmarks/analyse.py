"""Time and peak memory of ``radial-updates analyse`` on a text file, as a whole process."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, process_cost

SMALL, LARGE = 1_000_000, 10_000_000
REPEATS = 3

OURS = "import sys; from radial_updates._cli.main import main; sys.exit(main())"
PEER = "import sys, numpy; numpy.loadtxt(sys.argv[1])"


def write_chain(path: Path, length: int) -> None:
    """Write a moving sum of four normal draws (tau_int = 2), in all digits, one value a line."""
    noise = np.random.default_rng(1).normal(size=length + 3)
    with path.open("w") as stream:
        for block in np.array_split(np.convolve(noise, np.ones(4), "valid"), 100):
            stream.writelines(f"{value!r}\n" for value in block.tolist())


def cost(code: str, *arguments: str) -> tuple[float, float]:
    """Return the least seconds and megabytes that a new interpreter takes to run the code."""
    runs = [process_cost([sys.executable, "-c", code, *arguments]) for _ in range(REPEATS)]
    return tuple(np.min(runs, axis=0).tolist())


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "chain.txt"
        write_chain(path, SMALL)
        small, (peer, _) = cost(OURS, "analyse", str(path)), cost(PEER, str(path))
        write_chain(path, LARGE)
        large = cost(OURS, "analyse", str(path))
    rows = [
        Row(
            work="`analyse`, a text file of 1e6 values, whole process",
            beside="a process that only calls `numpy.loadtxt`",
            ours=f"{small[0]:.2f} s",
            peer=f"{peer:.2f} s",
            ratio=f"{small[0] / peer:.1f} times",
        )
    ]
    units = {"time": "{:.2f} s", "peak memory": "{:.0f} MB"}
    return rows + [
        Row(
            work=f"`analyse`, 1e7 values: {what}",
            beside="1e6 values",
            ours=unit.format(after),
            peer=unit.format(before),
            ratio=f"{after / before:.1f} times",
        )
        for (what, unit), before, after in zip(units.items(), small, large, strict=True)
    ]
