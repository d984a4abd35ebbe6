"""Set each sampler's tails and coordinates beside the exact law."""

from itertools import groupby

import numpy as np

from scripts.common.efficiency import ks_distance, law_is_right, least_effective_draws, spread
from scripts.common.parts import Sampled, gathered
from scripts.common.reliability import as_expected, with_doubts
from scripts.common.step import Step, run
from scripts.common.storage import Array, Row, labelled, rows_of
from scripts.extra_blocks.data import successes
from scripts.extra_blocks.exact import Marginals, marginals


def summary_row(law: Marginals, replicas: list[Sampled], draws: list[Array]) -> Row:
    """Each run counts with its worst coordinate."""
    distances = [max(map(ks_distance, law.cdf(x).T)) for x in draws]
    effective = [min(least_effective_draws(column[None]) for column in x.T) for x in draws]
    efficiencies = [
        1000 * n / one.array("evaluations") for one, n in zip(replicas, effective, strict=True)
    ]
    checked = replicas[0].case["sampler"] != "hmc"
    row: Row = {
        "replicas": len(replicas),
        **spread("ks_distance", distances),
        **spread("efficiency", efficiencies),
        "warmup_evaluations": round(np.median([r.array("warmup_evaluations") for r in replicas])),
        "warned": sum(bool(one.array("warned")) for one in replicas) if checked else None,
    }
    doubts = []
    if wrong := sum(not law_is_right(*run, 1) for run in zip(distances, effective, strict=True)):
        doubts.append(f"wrong law: {wrong} of {len(replicas)} runs miss it by more than chance")
    if row["warned"]:
        doubts.append(f"warned: `sample` doubts {row['warned']} of {len(replicas)} runs")
    return with_doubts(row, doubts)


def tail_rows(law: Marginals, draws: list[Array], tails: list[float]) -> list[Row]:
    """Pool the heavy coordinates, each beyond its own exact quantile."""
    beyond = [law.tail(x) for x in draws]
    return [
        {"exact": exact} | spread("probability", [np.mean(each < exact) for each in beyond])
        for exact in sorted(tails, reverse=True)
    ]


def main(step: Step) -> None:
    files = step.load()
    tables: dict[str, list[Row]] = {"summary": [], "tails": []}
    runs = gathered(files, "runs")
    for labels, group in groupby(runs, lambda one: {k: one.case[k] for k in ("model", "sampler")}):
        replicas = list(group)
        law = marginals(replicas[0].case)
        draws = [np.transpose([r.array(f"x{i}") for i in range(len(law.table))]) for r in replicas]
        labels |= {"dim": len(law.table), "heavy": len(law.heavy)}
        summary = as_expected([summary_row(law, replicas, draws)], labels["sampler"] != "blocks")
        tables["summary"] += labelled(summary, **labels)
        tables["tails"] += labelled(tail_rows(law, draws, step.parameters["tails"]), **labels)
    data = files[0].parameters["logistic"]
    effects = [0.0, *data["effects"]]
    step.write(**tables)
    step.write(data=rows_of(effect=effects, trials=data["trials"], successes=successes(data)))


if __name__ == "__main__":
    run(main)
