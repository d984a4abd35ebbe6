"""Whatever git, a copy or an editor did, a run makes what a fresh one would, and no more.

Seeded sequences of such events befall a checkout, between real runs of figure 1.
"""

import hashlib
import json
import os
import py_compile
import random
import re
import shutil
import signal
import subprocess
from functools import cache
from itertools import count

import pytest

from scripts.machinery.layout import ROOT
from tests.workflow.running import (
    checkout,
    command,
    git,
    killed_at,
    outputs,
    rules_in,
    snakemake,
)

pytestmark = [pytest.mark.long, pytest.mark.skipif(not shutil.which("git"), reason="needs git")]

CHAIN = "results/chains/fig1_histograms/0.npz"
#: A file of each stage, in their order.
STAGES = {
    "fig1_simulate": CHAIN,
    "fig1_analyse": "results/fig1_histograms/density.csv",
    "fig1_plot": "figures/fig1_histograms.png",
}
#: A seed and a number of bins. The first pair is committed.
SETTINGS = [(1, 40), (1, 12), (9, 40)]
#: An edit that keeps the file's size, and the stage whose outputs it changes.
EDITS = {
    "scripts/common/walks.py": ("replica: int = 0", "replica: int = 1", "fig1_simulate"),
    "src/radial_updates/_cli/drawing/journal.mplstyle": ("dpi: 200", "dpi: 100", "fig1_plot"),
}


def options(settings):
    seed, bins = settings
    return ["--config", f"seed={seed}", f"fig1={{analysis: {{bins: {bins}}}}}"]


def made(root):
    return outputs(root) | ({CHAIN: (root / CHAIN).read_bytes()} if (root / CHAIN).exists() else {})


def toggle(root, name):
    """Make or undo an edit, and leave the file's time as it was."""
    path, (old, new, _) = root / name, EDITS[name]
    text, stat = path.read_text(), path.stat()
    path.write_text(text.replace(old, new) if old in text else text.replace(new, old))
    os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """Return a function that gives the bytes of a first run, with these settings and that edit."""

    @cache
    def root(edit):
        copy = checkout(tmp_path_factory.mktemp("checkout"))
        if edit:
            toggle(copy, edit)
        return copy

    @cache
    def run(settings, edit):
        directory = tmp_path_factory.mktemp("fresh")
        snakemake(directory, "fig1", *options(settings), root=root(edit))
        return made(directory)

    return run


class User:
    """Someone at work in a checkout, who remembers what each stage last made, and from what."""

    def __init__(self, folder, committed, seed):
        self.random, self.names = random.Random(seed), (folder / str(n) for n in count())
        self.root, self.settings, self.last = checkout(next(self.names)), SETTINGS[0], {}
        for name, content in committed.items():
            if name != CHAIN:
                (self.root / name).parent.mkdir(parents=True, exist_ok=True)
                (self.root / name).write_bytes(content)
        git(self.root, "init", "add .", "commit -m results")

    def edited(self):
        texts = {name: (self.root / name).read_text() for name in EDITS}
        return next((name for name in EDITS if EDITS[name][1] in texts[name]), None)

    def state(self, stage):
        """Return all that a stage's outputs rest on, and their bytes."""
        place, edit = list(STAGES).index(stage), self.edited()
        own = STAGES[stage].rpartition("/")[0]
        return (
            self.settings if place else self.settings[0],
            edit if edit and list(STAGES).index(EDITS[edit][2]) <= place else None,
            {name: content for name, content in made(self.root).items() if name.startswith(own)},
        )

    def due(self, stages):
        stale = [self.last.get(stage) != self.state(stage) for stage in stages]
        return stages[stale.index(True) :] if any(stale) else []

    def run(self, stages):
        """Ask for the last of these stages, and check that just those which were due ran."""
        due, target = self.due(stages), STAGES[stages[-1]]
        printed = snakemake(self.root, target, *options(self.settings), root=self.root).stdout
        assert rules_in(printed) == set(due), printed
        self.last |= {stage: self.state(stage) for stage in due}

    def some_output(self):
        return self.root / self.random.choice(sorted(made(self.root)))

    def change_settings(self):
        self.settings = self.random.choice([each for each in SETTINGS if each != self.settings])

    def restore(self):
        git(self.root, "restore results figures")

    def stash(self):
        git(self.root, "stash")

    def stash_and_pop(self):
        (self.root / "notes").touch()
        git(self.root, "stash --include-untracked", "stash pop")

    def copy_with_times(self, copy=shutil.copy2):
        skipped = shutil.ignore_patterns(".snakemake")
        self.root = shutil.copytree(self.root, next(self.names), ignore=skipped, copy_function=copy)

    def copy_without_times(self):
        self.copy_with_times(shutil.copy)

    def shuffle_times(self):
        for name in sorted(made(self.root)):
            os.utime(self.root / name, (self.random.randrange(2**32),) * 2)

    def edit_output(self):
        with self.some_output().open("ab") as file:
            file.write(b"\n")

    def delete_output(self):
        self.some_output().unlink()

    def delete_provenance(self):
        (self.root / "results/provenance.json").unlink(missing_ok=True)

    def edit_code(self):
        toggle(self.root, self.edited() or self.random.choice(list(EDITS)))

    def dry_run(self):
        before = made(self.root)
        printed = snakemake(self.root, "fig1", "-n", *options(self.settings), root=self.root).stdout
        assert rules_in(printed) == set(self.due(list(STAGES)))
        assert made(self.root) == before

    def interrupted_run(self):
        """Kill a run with other settings in its last stage."""
        self.change_settings()
        due = self.due(list(STAGES))
        arguments = command(self.root, "fig1", *options(self.settings), root=self.root)
        environment = killed_at(STAGES["fig1_plot"], next(self.names))
        done = subprocess.run(arguments, env=environment, start_new_session=True)
        assert done.returncode == (-signal.SIGKILL if due else 0)
        self.last |= {stage: self.state(stage) for stage in due[:-1]}


EVENTS = [
    User.change_settings,
    User.restore,
    User.stash,
    User.stash_and_pop,
    User.copy_with_times,
    User.copy_without_times,
    User.shuffle_times,
    User.edit_output,
    User.delete_output,
    User.delete_provenance,
    User.edit_code,
    User.dry_run,
    User.interrupted_run,
]


def assert_true_provenance(user, stages):
    record = json.loads((user.root / "results/provenance.json").read_bytes())["outputs"]
    present = made(user.root)
    for name, entry in record.items():
        assert entry["sha256"] == hashlib.sha256(present[name]).hexdigest()
    for stage in stages:
        config = record[STAGES[stage]]["config"]
        assert config["seed"] == user.settings[0]
        assert stage == "fig1_simulate" or config["fig1"]["analysis"]["bins"] == user.settings[1]


@pytest.mark.parametrize("seed", range(2))
def test_a_run_after_any_events_equals_a_fresh_one(fresh, tmp_path, seed):
    user = User(tmp_path, fresh(SETTINGS[0], None), seed)
    user.change_settings()
    user.run(list(STAGES))
    events = user.random.sample(EVENTS, len(EVENTS))
    for start in range(0, len(events), 2):
        for event in events[start : start + 2]:
            print(event.__name__)  # which pytest shows after a failure
            event(user)
        stages = list(STAGES)[: user.random.choice([2, 3, 3])]
        user.run(stages)
        expected = fresh(user.settings, user.edited())
        for stage in stages:
            assert user.state(stage)[-1].items() <= expected.items(), stage
        assert_true_provenance(user, stages)


def test_bytecode_hides_no_edit_and_an_edit_during_a_run_fails_it(fresh, tmp_path):
    root, edit = checkout(tmp_path / "checkout"), "scripts/common/walks.py"
    py_compile.compile(root / edit)
    toggle(root, edit)
    # The sampling is done when this script runs, and undoes the edit.
    with (root / "scripts/fig1_histograms/analyse.py").open("a") as script:
        script.write(f"    import shutil; shutil.copy({str(ROOT / edit)!r}, {edit!r})\n")
    done = snakemake(root, STAGES["fig1_analyse"], root=root, check=False)
    assert made(root)[CHAIN] == fresh(SETTINGS[0], edit)[CHAIN] != fresh(SETTINGS[0], None)[CHAIN]
    assert done.returncode == 2
    assert re.search(f"run it again: .* was made before a change of {edit}", done.stdout)


@pytest.mark.parametrize("name", ["a:b", "{a}"])
def test_a_checkout_whose_path_cannot_work_is_refused(tmp_path, name):
    root = checkout(tmp_path / name)
    done = snakemake(root, root=root, check=False)
    assert done.returncode == 2
    assert f"cannot run from {root}, since that path has" in done.stdout
