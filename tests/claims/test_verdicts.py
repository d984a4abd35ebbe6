import math

import pytest

from scripts.claims.compare import changes
from scripts.common.config import load_config
from scripts.common.experiments import settings
from scripts.common.step import Step
from scripts.common.verdict import Claim
from scripts.fig1_histograms import analyse as analyse_1
from scripts.fig1_histograms import simulate as simulate_1
from scripts.fig1_histograms.claims import claims as claims_1
from scripts.fig2_diffusive_failure import analyse as analyse_2
from scripts.fig2_diffusive_failure import simulate as simulate_2
from scripts.fig2_diffusive_failure.claims import claims as claims_2

SOUND = {"measured": 1.02, "error": 0.01, "exact": 1.0}


@pytest.mark.parametrize(
    ("numbers", "verdict"),
    [
        (SOUND, "confirmed"),
        (SOUND | {"measured": 1.06}, "differs"),
        (SOUND | {"measured": 1.06, "paper": 1.0}, "differs"),
        (SOUND | {"measured": math.nan}, "differs"),
        (SOUND | {"paper": 1.009}, "confirmed"),
        (SOUND | {"paper": 1.02}, "approximate"),
        (SOUND | {"paper": 1.02, "paper_error": 0.015}, "confirmed"),
        (SOUND | {"paper": 1.2}, "differs"),
        (SOUND | {"paper": 0.5, "relation": "at least"}, "confirmed"),
        (SOUND | {"paper": 0.5, "relation": "at most"}, "differs"),
        (SOUND | {"relation": "misses"}, "differs"),
        (SOUND | {"measured": 0.0, "relation": "misses"}, "confirmed"),
        ({"paper": 1.04, "measured": 1.0, "error": 0.01}, "confirmed"),
        ({"paper": 0.0, "measured": 1e-9}, "differs"),
    ],
)
def test_the_rule(numbers, verdict):
    assert Claim(id="", where="", statement="", **numbers).verdict == verdict


def verdicts_on_laws(results):
    """Run figures 1 and 2 at full length, and judge them."""
    config = load_config()
    for name, stages in (
        ("fig1_histograms", {"simulate": simulate_1, "analyse": analyse_1}),
        ("fig2_diffusive_failure", {"simulate": simulate_2, "analyse": analyse_2}),
    ):
        for stage, script in stages.items():
            parameters = settings(config, name, stage)
            seed = parameters.pop("seed", 0)
            script.main(Step(parameters, seed, [results / f"{name}.npz"], results / name, []))
    return {claim.id: claim.verdict for claim in (*claims_1(results), *claims_2(results))}


def test_a_dropped_jacobian_flips_the_verdicts(tmp_path, plant_jacobian):
    assert set(verdicts_on_laws(tmp_path / "sound").values()) == {"confirmed"}
    plant_jacobian(lambda f, z, log_radius, dim: 0 * log_radius)
    faulty = verdicts_on_laws(tmp_path / "faulty")
    laws_sampled = ("fig1_panel_1_law", "fig1_panel_2_law", "fig2_radial_law")
    assert [faulty[claim] for claim in laws_sampled] == ["differs"] * 3


def test_changed_new_and_lost_verdicts_are_reported(tmp_path):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    old.write_text("id,measured,verdict\na,1,confirmed\nb,1,confirmed\nc,1,differs\n")
    new.write_text("id,measured,verdict\na,2,confirmed\nb,1,differs\nd,1,differs\n")
    expected = ["b: confirmed -> differs", "c: differs -> absent", "d: absent -> differs"]
    assert changes(old, new) == expected
