"""Each posterior of posteriordb beside the best of three peers: a CSV, a picture and a table."""

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import database
from benchmarks.harness import Row
from benchmarks.targets import ENOUGH
from radial_updates._cli.drawing import style

SAMPLERS = {"ours": database.ours, **database.PEERS}
RATES = {"per evaluation": "evaluations", "per CPU second": "seconds"}
#: In the mean, a ratio counts as at most this, so that a few slow peers cannot decide it.
CAP = 10
#: The picture shows our runs without a result at this ratio.
FLOOR = 0.1


def runs(folder: Path, seeds: int, limit: int) -> pd.DataFrame:
    """Return a row for every run, the failed ones included. Each core takes one run at a time."""
    database.load_compiled_code()
    rows = []
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        futures = {
            (posterior.name, seed, name): pool.submit(
                database.limited, sampler, posterior, seed, limit
            )
            for posterior in database.posteriors(folder)
            for seed in range(1, seeds + 1)
            for name, sampler in SAMPLERS.items()
        }
        for labels, future in futures.items():
            print(*labels, future.result(), file=sys.stderr)
            rows.append((*labels, *future.result()))
    columns = ["posterior", "seed", "sampler", *database.Result._fields]
    return pd.DataFrame(rows, columns=columns).convert_dtypes()


def ratios(found: pd.DataFrame) -> pd.DataFrame:
    """Return our rates over the best peer's: 0 if we have no result, NaN if no peer converged."""
    found = found.set_index(["posterior", "seed"])
    own = found[found["sampler"] == "ours"]
    peers = found[(found["sampler"] != "ours") & (found["effective"] >= ENOUGH)]
    table = pd.DataFrame({"warned": own["warned"].eq(True), "effective": own["effective"]})
    for label, cost in RATES.items():
        best = (peers["effective"] / peers[cost]).groupby(["posterior", "seed"]).max()
        table[label] = (own["effective"] / own[cost]).fillna(0) / best
    return table


def draw(table: pd.DataFrame, path: Path) -> None:
    medians = table["per CPU second"].groupby("posterior").median()
    order = medians.sort_values(na_position="first").index
    heights = order.get_indexer(table.index.get_level_values("posterior"))
    converged = (table["effective"] >= ENOUGH).groupby("posterior").any()
    figure = style.new_figure(0.9 + 0.14 * len(order))
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, label in zip(panels, RATES, strict=True):
        axes.set(xscale="log", xlabel=f"ours / the best peer, {label}", ylim=(-1, len(order)))
        axes.axvline(1, color=style.EXACT, linewidth=0.8)
        axes.grid(axis="y", linewidth=0.3)
        for warned, marker in ((False, "o"), (True, "x")):
            rows = ((table["warned"] | (table[label] == 0)) == warned).to_numpy()
            values = table[label][rows].clip(lower=FLOOR)
            colours = np.where(values < 1, style.VERMILION, style.BLUE)
            axes.scatter(values, heights[rows], 12, colours, marker=marker)
        for name in medians.index[medians.isna()]:
            text = "the peers failed" if converged[name] else "all failed"
            axes.text(1.15, order.get_loc(name), text, fontsize="small", va="center")
        axes.xaxis.set_major_formatter("{x:g}")
    panels[0].set_yticks(range(len(order)), [style.literal(name.split("-")[-1]) for name in order])
    panels[0].tick_params(axis="y", labelsize="small")
    style.save_figure(figure, path)


def summary(table: pd.DataFrame) -> list[Row]:
    rows = []
    for label in RATES:
        compared = table[label].dropna()
        values = compared[compared > 0]
        mean = np.exp(np.log(values.clip(upper=CAP)).mean())
        rows.append(
            Row(
                f"effective draws {label}",
                "the best of three peers",
                f"ahead in {(values > 1).sum()} of {len(compared)} runs, "
                f"no result in {len(compared) - len(values)}",
                f"all failed in {len(table) - len(compared)} further runs",
                f"geometric mean {mean:.1f}, least {values.min():.2f}",
            )
        )
    return rows


def measure(folder: Path, seeds: int, limit: int, picture: Path) -> list[Row]:
    record = picture.with_suffix(".csv")
    runs(folder, seeds, limit).round(3).to_csv(record, index=False)
    table = ratios(pd.read_csv(record))
    draw(table, picture)
    return summary(table)
