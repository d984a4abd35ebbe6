"""Every Python example in the README and the manual runs."""

import contextlib
import functools
import io
import re
import tempfile
import textwrap
import warnings
from pathlib import Path

import pytest
from scipy import stats

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```python\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


@functools.cache
def output_of(page):
    """Run the blocks of a page in order, as one script in an empty folder."""
    text, names, output = page.read_text(encoding="utf-8"), {"__name__": "__main__"}, io.StringIO()
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(output),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        for block in BLOCK.finditer(text):
            # The blank lines make a traceback point at the right line of the page.
            source = "\n" * text.count("\n", 0, block.start(2)) + textwrap.dedent(block[2])
            exec(compile(source, page, "exec"), names)  # noqa: S102
    return output.getvalue()


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")],
    ids=lambda page: page.name,
)
def test_the_examples_run(page):
    text = page.read_text(encoding="utf-8")
    assert len(BLOCK.findall(text)) == text.count("```python")
    output_of(page)


def test_the_guide_gets_the_exact_answer_with_radial_updates_only():
    printed = re.findall(
        r"^(.+): (\S+) \+- (\S+)$", output_of(ROOT / "docs/guide.md"), re.MULTILINE
    )
    exact = stats.f(10, 1).sf(100**2 / 10)
    right = {
        name: abs(float(mean) - exact) < 4 * float(error) < exact for name, mean, error in printed
    }
    assert right == {
        "plain HMC": False,
        "sample": True,
        "own loop": True,
        "emcee": True,
        "BlackJAX": True,
    }
