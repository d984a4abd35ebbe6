import math

from hypothesis import example, given
from hypothesis import strategies as st

from radial_updates._storage.tables import digits_to_resolve, read_table, write_table


def written(tmp_path, row, *digits):
    write_table(tmp_path / "table.csv", [row], *digits)
    return (tmp_path / "table.csv").read_text().splitlines()[1]


def test_a_value_ends_where_its_error_does(tmp_path):
    row = {"x": 1234.56789, "x_error": 0.123456, "mean": 1 / 3, "error": 25.0, "y": math.pi}
    assert written(tmp_path, row) == "1234.568,0.123,0.3,25,3.14159"


def test_missing_values_counts_and_text(tmp_path):
    row = {"a": None, "b": math.nan, "n": 10**9, "ok": True, "text": "=1+1", "list": "a,b"}
    assert written(tmp_path, row) == ',,1000000000,True,\'=1+1,"a,b"'


def test_a_narrow_range_far_from_zero_keeps_its_digits(tmp_path):
    assert written(tmp_path, {"r": 1e6 + 0.125}, digits_to_resolve(1e6, 1e6 + 1)) == "1000000.125"


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1))
@example("-ln(r) + r^2")
@example("'quoted'")
@example("NA")
@example("nan")
@example(" 1e5")
@example("010")
@example("Inf")
@example("True")
@example("a\rb")
@example("r ")
def test_any_text_comes_back_as_it_went_in(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "text.csv"
    write_table(path, [{"text": text, "x": 1.5, "ok": True}, {"text": None, "x": 2, "ok": False}])
    first, second = read_table(path).to_dict("records")
    assert first == {"text": text, "x": 1.5, "ok": True}
    assert math.isnan(second["text"])
