import json
from pathlib import Path

import pytest

from radial_updates._cli.main import main
from tests.analysis.readers.samples import write


@pytest.fixture
def analyse(tmp_path, monkeypatch, capsys):
    """Return a function that gives the records by column, or else the refusal."""
    monkeypatch.chdir(tmp_path)

    def run(content, *options, name="chain.txt"):
        if content is not None:
            write(Path(name), content)
        status = main(["analyse", name, *options, "--format", "json"])
        out, err = capsys.readouterr()
        return err if status else {record["column"]: record for record in json.loads(out)}

    return run
