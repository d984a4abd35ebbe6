"""The files that must agree with each other."""

import re
import shutil
import tomllib
from contextlib import suppress

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from radial_updates import __version__
from scripts.common.markdown import with_error
from scripts.docs import sections
from scripts.machinery.committed import committed_results
from scripts.machinery.layout import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "results/README.md"]


def pins(name):
    return (ROOT / "envs" / name).read_text().splitlines()


def test_all_environments_pin_the_same_versions():
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())
    assert conda["dependencies"][-1]["pip"] == pins("requirements.txt")
    run, dev = ({pin.split()[0] for pin in pins(f"requirements{end}.txt")} for end in ("", "-dev"))
    assert run <= dev


def test_the_citation_names_the_version_of_the_package():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__


def test_the_pins_meet_the_declared_dependencies():
    pinned = [Requirement(line) for line in pins("requirements.txt")]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        matches = [pin for pin in pinned if pin.name == canonicalize_name(wanted.name)]
        assert matches, wanted
        assert all(str(pin.specifier).removeprefix("==") in wanted.specifier for pin in matches)


def stale_tables(results):
    pages = {page: page.read_text(encoding="utf-8") for page in PAGES}
    return [
        f"{page.name}#{mark}" for page, mark, text in sections(results) if text not in pages[page]
    ]


def test_the_tables_in_the_docs_are_those_of_the_results(tmp_path):
    """A run may have written other digits, or anything else, over the committed results."""
    with suppress(OSError, LookupError, ValueError):
        if not stale_tables(ROOT / "results"):
            return
    assert stale_tables(committed_results(tmp_path)) == [], "run make docs"


def test_a_changed_result_makes_its_table_stale(tmp_path):
    results = shutil.copytree(
        committed_results(tmp_path), tmp_path / "a", ignore=lambda *_: ["chains"]
    )
    table = results / "extra_barriers/summary.csv"
    table.write_text(table.read_text().replace("cos2,", "toy,"))
    assert "experiments.md#estimates" in stale_tables(results)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(1.5411, 0.0143, "1.541(14)"), (500.24, 1.71, "500.2(1.7)"), (34140, 4630, "34100(4600)")],
)
def test_errors_in_brackets(value, error, text):
    assert with_error(value, error) == text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_results_and_figures_stay_small():
    files = [*ROOT.glob("results/**/*.csv"), *ROOT.glob("figures/*")]
    assert 0 < sum(path.stat().st_size for path in files) < 8e6
