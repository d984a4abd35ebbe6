"""What is sent to a pool's workers, and which calls they take."""

import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import radial_updates as ru
from radial_updates._radius.substitutions import SUBSTITUTIONS
from radial_updates._sampler.chains import runner, workers
from radial_updates._sampler.chains.planned import PlannedKernel
from radial_updates._sampler.chains.target import Findings, OutOfTime, Target
from radial_updates._sampler.model.functions import as_model
from tests.sampler.chains.test_runner import Backwards, assert_same, cauchy, composed, tuned

pytestmark = pytest.mark.filterwarnings("ignore:Too few", "ignore:The chains disagree")


class Data:
    """A potential that counts how often it is pickled."""

    sent = 0

    def __init__(self, offset=0.0):
        self.offset = offset

    def __call__(self, x):
        return cauchy(x) + self.offset

    def __reduce__(self):
        Data.sent += 1
        return Data, (self.offset,)


def walk(x, rng, potential):
    moved = x + rng.standard_normal(3)
    return moved if potential(moved) - potential(x) < rng.standard_exponential() else x


def kernel_of(potential):
    return PlannedKernel(as_model(potential, None), next(iter(SUBSTITUTIONS.values())), "normal")


def value_at(target, x):
    return target.potential(x)


@pytest.fixture(scope="module")
def process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


def test_data_are_sent_to_a_worker_once_in_each_run(process):
    potential = Data()
    for offset in (0.0, 1.0, 2.0):
        potential.offset = offset
        Data.sent = 0
        run = tuned(potential, pool=process)
        assert Data.sent == 1
        np.testing.assert_array_equal(run.potential, tuned(potential).potential)


def test_the_data_of_a_users_update_are_sent_once_too(process):
    own = [partial(walk, potential=Data())]
    Data.sent = 0
    assert_same(composed(own=own, pool=process), composed(own=own))
    assert Data.sent == 1


def test_workers_that_are_replaced_are_sent_the_model_again(monkeypatch):
    class Forgetful:
        def map(self, function, items):
            for item in items:
                workers._received.clear()
                yield function(pickle.loads(pickle.dumps(item)))

    monkeypatch.setattr(workers, "_received", {})
    assert_same(tuned(pool=Forgetful()), tuned())


def test_a_worker_keeps_the_models_of_the_latest_runs_only(monkeypatch):
    monkeypatch.setattr(workers, "_received", {})
    for name in "abac":
        workers._unpack(name, kernel_of(cauchy))
    assert list(workers._received) == ["a", "c"]


@pytest.fixture
def distant(monkeypatch):
    """A pool whose round trips take a second, on a clock that stands still otherwise."""

    class Distant:
        trips = 0

        def map(self, function, items):
            self.trips += 1
            return map(function, items)

    pool = Distant()
    clock = SimpleNamespace(perf_counter=lambda: float(pool.trips), monotonic=lambda: 0.0)
    for module in (runner, workers):
        monkeypatch.setattr(module, "time", clock)
    return pool


def test_latency_does_not_shrink_the_blocks(distant):
    composed(pool=distant, warmup=0, draws=500)
    assert distant.trips < 10


def test_a_cheap_batch_is_not_worth_a_slow_round_trip(distant):
    model = workers.SharedModel(workers.Workers(distant, 2, kernel_of(cauchy)))
    for _ in range(3):
        Target(model).potentials(np.eye(3))
    assert distant.trips == 1


@pytest.mark.parametrize("pool", [None, Backwards()])
def test_searches_side_by_side_add_up_their_findings_and_keep_the_deadline(pool):
    kernel = kernel_of(cauchy)
    points = np.array([[2.0], [0.5], [1.0]])
    with runner.running(kernel, 2, pool, 0, False) as running:
        target = running.target(kernel.model, Findings(evaluations=4))
        assert target.side_by_side(value_at, points) == cauchy(points).tolist()
        assert target.findings.evaluations == 7
        assert target.findings.lowest_at == 0.5
        with pytest.raises(OutOfTime):
            running.target(kernel.model, Findings(), -np.inf).side_by_side(value_at, points)


def test_the_pool_takes_most_calls_of_warm_up(monkeypatch):
    monkeypatch.setattr(workers, "_UNNOTICED_LATENCY", np.inf)
    at_home = []

    def potential(x):
        at_home.append(threading.current_thread() is threading.main_thread())
        return 0.5 * np.sum((np.cumsum(x) - 1) ** 2)

    settings = {"draws": 10, "seed": 1}
    with ThreadPoolExecutor(2) as pool:
        run = ru.sample(potential, np.zeros(8), pool=pool, **settings)
    assert sum(at_home) < 0.25 * run.warmup_evaluations
    alone = ru.sample(potential, np.zeros(8), **settings)
    assert_same(run, alone)
    assert run.warmup_evaluations == alone.warmup_evaluations


PARALLEL = """
import numba, numpy as np, radial_updates as ru
from radial_updates._sampler.chains import runner

@numba.njit(parallel=True)
def copied(x):
    y = np.empty_like(x)
    for i in numba.prange(x.size):
        y[i] = x[i]
    return y

runner._cores = lambda: 2
ru.compose({model}, x0=np.ones(2), updates=[ru.HMC()], draws=200, seed=1)
"""


@pytest.mark.parametrize(
    "model",
    [
        "numba.njit(lambda x: ((x * x).sum() / 2, copied(x))), gradient=True",
        "numba.njit(lambda x: (x * x).sum() / 2), gradient=copied",
    ],
    ids=["called by the potential", "the gradient"],
)
def test_parallel_code_runs_on_the_layer_that_allows_one_thread_only(model):
    environment = os.environ | {"NUMBA_THREADING_LAYER": "workqueue", "NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, "-c", PARALLEL.format(model=model)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
