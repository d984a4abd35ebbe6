import pytest

from radial_updates import InputError
from radial_updates._storage.settings import assigned, merged, read_settings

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
        ("a: {<<: 3}\n", "line 1: << takes a mapping"),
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


def test_a_merge_key_yields_to_own_and_to_earlier_keys(tmp_path):
    (tmp_path / "a.yaml").write_text("a: &a {x: 1, y: 1}\nb: {x: 2, <<: [*a, {y: 3, z: 3}]}")
    assert read_settings(tmp_path / "a.yaml")["b"] == {"x": "2", "y": "1", "z": "3"}


BASE = {"a": {"x": "1", "list": [{"u": "1", "v": "1"}, {"u": "2"}]}}


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("a.x=|r| + 1", {"x": "|r| + 1"}),
        (" a.x = [1, 1e5] ", {"x": ["1", "1e5"]}),
        ("a={x: 2}", {"x": "2"}),
        ("a.list[0].v=-3", {"list": [{"u": "1", "v": "-3"}, {"u": "2"}]}),
        ("a.list.1={v: 3}", {"list": [{"u": "1", "v": "1"}, {"u": "2", "v": "3"}]}),
    ],
)
def test_one_setting_joins_the_overlay(setting, value):
    assert assigned(BASE, {"a": {"y": "0"}}, setting) == {"a": {"y": "0", **value}}


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("a.x", "NAME=VALUE"),
        ("a..x=1", "NAME=VALUE"),
        ("a.list[2].u=1", "no index"),
        ("a=[1", "--set a: expected"),
    ],
)
def test_a_bad_setting_is_named(setting, cause):
    with pytest.raises(InputError, match=cause):
        assigned(BASE, {}, setting)
