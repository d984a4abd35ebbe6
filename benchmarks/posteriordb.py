"""Each posterior of posteriordb beside the better of Stan and nutpie, as a table and a picture."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import database
from benchmarks.harness import Row
from radial_updates._cli.drawing import style

SAMPLERS = {"ours": database.ours, "Stan": database.stan, "nutpie": database.nutpie_low_rank}
RATES = {"per evaluation": "evaluations", "per CPU second": "seconds"}
#: A posterior is compared if some sampler has so many effective draws of it, or if we fail.
ENOUGH = 100
#: In the mean, a ratio counts as at most this, so that one pair of stuck peers cannot decide it.
CAP = 10


def runs(folder: Path, seeds: int, limit: int) -> pd.DataFrame:
    """Return a row for each run that ended within the limit."""
    database.load_compiled_code()
    rows = []
    for posterior, program in database.programs(folder):
        for seed in range(1, seeds + 1):
            for name, sampler in SAMPLERS.items():
                result = database.limited(sampler, program, seed, limit)
                print(posterior, seed, name, result or "no result", file=sys.stderr)
                if result:
                    rows.append(
                        {"posterior": posterior, "seed": seed, "by": name} | result._asdict()
                    )
    return pd.DataFrame(rows).set_index(["posterior", "seed", "by"])


def ratios(found: pd.DataFrame) -> pd.DataFrame:
    """Return our rates over the better peer's; 0 where only a peer has a result."""
    columns = {}
    for label, cost in RATES.items():
        rates = (found["effective"] / found[cost]).unstack().reindex(columns=[*SAMPLERS])
        columns[label] = rates.pop("ours").fillna(0) / rates.max(axis=1)
    by_run = found.groupby(["posterior", "seed"])
    table = pd.DataFrame(columns).assign(warned=by_run["warned"].any())
    return table[(by_run["effective"].max() > ENOUGH) | (table["per evaluation"] == 0)].dropna()


def draw(table: pd.DataFrame, path: Path) -> None:
    order = table["per CPU second"].groupby("posterior").median().sort_values().index
    heights = order.get_indexer(table.index.get_level_values("posterior"))
    figure = style.new_figure(0.9 + 0.14 * len(order))
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, label in zip(panels, RATES, strict=True):
        axes.set(xscale="log", xlabel=f"ours / the better peer, {label}", ylim=(-1, len(order)))
        axes.axvline(1, color=style.EXACT, linewidth=0.8)
        axes.grid(axis="y", linewidth=0.3)
        for warned, marker in ((False, "o"), (True, "x")):
            rows = ((table["warned"] | (table[label] == 0)) == warned).to_numpy()
            values = table[label][rows].clip(lower=0.1)
            colours = np.where(values < 1, style.VERMILION, style.BLUE)
            axes.scatter(values, heights[rows], 12, colours, marker=marker)
        axes.xaxis.set_major_formatter("{x:g}")
    panels[0].set_yticks(range(len(order)), [style.literal(name.split("-")[-1]) for name in order])
    panels[0].tick_params(axis="y", labelsize="small")
    style.save_figure(figure, path)


def measure(folder: Path, seeds: int, limit: int, picture: Path) -> list[Row]:
    table = ratios(runs(folder, seeds, limit))
    draw(table, picture)
    failed, rows = table["per evaluation"] == 0, []
    for label in RATES:
        values = table[label][~failed]
        mean = np.exp(np.log(values.clip(upper=CAP)).mean())
        rows.append(
            Row(
                f"effective draws {label}",
                "the better of Stan and nutpie",
                f"ahead in {(values > 1).sum()} of {len(table)} runs, no result in {failed.sum()}",
                ratio=f"geometric mean {mean:.1f}, least {values.min():.2f}",
            )
        )
    return rows
