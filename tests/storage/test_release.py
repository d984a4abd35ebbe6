"""Files that the released commits ba9b00f and c291bcf wrote keep opening whole."""

from pathlib import Path

import pytest

from radial_updates._storage.settings import read_settings
from radial_updates._storage.store import load_chains
from radial_updates._storage.tables import read_table
from scripts.common.step import Step
from scripts.fig1_histograms import analyse
from scripts.fig5_optimal_sigma import analyse as analyse_scan
from scripts.machinery.config import load_config

#: Of ba9b00f: config/config.yaml, and the chain file and a table of fig1 with `steps: 100`.
RELEASE = Path(__file__).with_name("release")
#: Of c291bcf: the same, of fig5 with
#: `{dims: [10, 100], sigmas: [0.1, 0.2, 0.4, 0.8], steps: 5000, jobs: 1}`.
SECOND_RELEASE = Path(__file__).with_name("second_release")


@pytest.mark.filterwarnings("ignore::UserWarning")  # 100 steps are too few
def test_its_chain_file_gives_its_table(tmp_path):
    stored = load_chains(RELEASE / "0.npz")
    assert (stored.seed, stored.parameters["steps"]) == (1, 100)
    assert {name: chain.shape for name, chain in stored.series.items()} == {
        "log_radius_1": (100,),
        "log_radius_2": (100,),
    }
    settings = load_config(read_settings(RELEASE / "config.yaml"))["fig1"]["analysis"]
    analyse.main(Step(settings, 0, [RELEASE / "0.npz"], tmp_path, []))
    then, now = (read_table(folder / "tails.csv") for folder in (RELEASE, tmp_path))
    for column in ("log10_radius", "probability", "exact"):
        assert list(now[column]) == pytest.approx(list(then[column]), rel=1e-3)


@pytest.mark.filterwarnings("ignore::UserWarning")  # so small a scan has no sound fit
def test_its_scan_gives_its_table(tmp_path):
    stored = load_chains(SECOND_RELEASE / "0.npz")
    assert (stored.seed, stored.parameters["dims"]) == (1, [10, 100])
    settings = load_config(read_settings(SECOND_RELEASE / "config.yaml"))["fig5"]["analysis"]
    analyse_scan.main(Step(settings, 0, [SECOND_RELEASE / "0.npz"], tmp_path, []))
    then, now = (read_table(folder / "scan.csv") for folder in (SECOND_RELEASE, tmp_path))
    assert set(then) <= set(now)
    for column in ("dim", "sigma", "acceptance", "tau_int", "tau_int_error"):
        assert list(now[column]) == pytest.approx(list(then[column]), rel=1e-3)


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {p: leaf for key, item in items for p, leaf in leaves(item, (*path, key)).items()}


@pytest.mark.parametrize("release", [RELEASE, SECOND_RELEASE], ids=lambda folder: folder.name)
def test_every_value_of_its_config_is_taken(release):
    old = read_settings(release / "config.yaml")
    new = leaves(load_config(old))
    for path, text in leaves(old).items():
        assert new[path] == text or new[path] == float(text), path
