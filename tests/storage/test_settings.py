import pytest

from radial_updates import InputError
from radial_updates._storage.settings import merged, read_settings

TEXT = "# café\nseed: 7\nfig1:\n  steps: 1e5\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("ending", "indent"), [("\n", "  "), ("\r\n", "\t"), ("\r", "  ")])
def test_however_it_was_saved(tmp_path, encoding, ending, indent):
    path = tmp_path / "config.yaml"
    path.write_bytes(TEXT.replace("\n", ending).replace("  ", indent).encode(encoding))
    assert read_settings(path) == {"seed": "7", "fig1": {"steps": "1e5"}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: 1\nseed: 2\n", "line 2: the key seed is given twice"),
        ("a: 1\npotential: |z|\n", "line 2: .* needs quotes"),
        ("- 1\n", "key: value"),
        ("\x01\x02\x03", "not a YAML text file"),
    ],
)
def test_mistakes_are_named(tmp_path, text, cause):
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_settings(tmp_path / "config.yaml")


def test_mappings_merge_and_lists_are_replaced():
    assert merged({"a": {"x": 1, "y": [1, 2]}}, {"a": {"y": [3]}}) == {"a": {"x": 1, "y": [3]}}
