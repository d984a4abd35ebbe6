"""Small chain files in the layouts that samplers write, and a short way to read one."""

import numpy as np

from radial_updates._analysis.readers.chain import Dialect
from radial_updates._analysis.readers.read import read_chain

NAMES = ["energy", "plaquette", "charge"]
TABLE = np.random.default_rng(1).normal(size=(60, 3)).round(6)


def lines_of(table=TABLE, delimiter=",", spelling="{:.6f}"):
    return [delimiter.join(map(spelling.format, row)) for row in table]


def text_of(*parts):
    """Join lines and lists of lines."""
    lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
    return "".join(f"{line}\n" for line in lines)


CSV = text_of(",".join(NAMES), lines_of())


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return str(path)


def read(tmp_path, content, **dialect):
    return read_chain(write(tmp_path / "chain.txt", content), Dialect(**dialect))


def names_of(file):
    return [column.name for column in file.columns]


def table_of(file):
    return np.concatenate([column.values for column in file.columns]).T


def stan_csv(warmup, draws, adapted=True):
    settings = ["# model = toy", "#   num_warmup = 20", f"#   save_warmup = {int(len(warmup) > 0)}"]
    settings += ["#   thin = 1 (Default)", "#   algorithm = hmc (Default)"]
    adaptation = ["# Adaptation terminated", "# Step size = 0.8", "# 0.51, 0.3"] * adapted
    timing = ["# ", "#  Elapsed Time: 0.01 seconds (Warm-up)", ""]
    header = "lp__,accept_stat__,theta"
    return text_of(settings, header, lines_of(warmup), adaptation, lines_of(draws), timing)


def cobaya_txt(weights):
    rows = lines_of(np.column_stack([weights, TABLE[:, :2]]), " ", "{:15.9g}")
    return text_of(f"#{'weight':>14} {'minuslogpost':>15} {'x0':>15}", rows)
