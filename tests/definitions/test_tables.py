import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark.definitions.tables import read_table
from benchmark.errors import InputError
from tests.definitions.saved_forms import FORMS

ROWS = [
    ["subject", "pipeline", "score", "n_trials"],
    ["01", "Zoé", "0.625", "40"],
    ["NA", "CSP", "1e-3", "8"],
    ["1", "no", "-12.5", "1200"],
]


@pytest.fixture
def table(tmp_path):
    def read(content, **keys):
        (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "t.csv", **keys)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(table, form):
    assert table(FORMS[form](ROWS)).to_dict("list") == {
        "subject": ["01", "NA", "1"],
        "pipeline": ["Zoé", "CSP", "no"],
        "score": [0.625, 0.001, -12.5],
        "n_trials": [40, 8, 1200],
    }


def test_the_index_is_the_line_number_and_missing_numbers_are_nan(table):
    frame = table("# note\nsubject,Fit Time\n\n#1,n/a\n# later note\n2,\n3,4\n")
    assert frame.index.tolist() == [4, 6, 7]
    assert frame["subject"].tolist() == ["#1", "2", "3"]
    np.testing.assert_array_equal(frame["fit_time"], [np.nan, np.nan, 4])


def test_thousands_marks_are_read_where_they_are_plain(table):
    assert table("a;b\n1.234,5;1\n0,5;2\n")["a"].tolist() == [1234.5, 0.5]
    assert table('a,b\n"1,234.5",1\n"1,234,567",2\n')["a"].tolist() == [1234.5, 1234567]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("a,score\n", "no rows"),
        ("1,2\n3,4\n", "no header"),
        ("score,Score\n1,2\n", "two columns are called 'score'"),
        ("a,score\nx,0.5\ny,high\n", "line 3: 'high' in column 'score' is not a number"),
        ("a,score\nx,0.5\ny,0,5\n", "line 3: has more cells"),
        ("a,score\nx,0,7\ny,0,5\n", "line 2: has more cells"),
        ('a,score\nx,"1,234"\n', "line 2: '1,234'.*thousands"),
        ("a;score\nx;0,5\ny;1.234\n", "line 3: '1.234'.*thousands"),
        ('a,score\n"x,1\ny,2\n', "never closed"),
        ("a,score\nиспытуемый,1\n".encode("cp1251"), "line 2: .*Save it as UTF-8"),
        pytest.param(("a,score\n" + "左手,1\n右手,2\n被験者,3\n" * 20).encode("cp932"), "may be cp932", id="Japanese"),
        ("a,score\nZoé,1\n".encode() + b"No\xeb,2\n", "line 3: .*throughout"),
        (b"PK\x03\x04 and so on", "workbook"),
        ("a,score\nx,1\n".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_cause(table, content, cause):
    with pytest.raises(InputError, match=rf"t\.csv.*{cause}"):
        table(content, numbers=["score"])


NAME = st.text("abé ,;\"'|=+-#0", min_size=1).map(str.strip).filter(lambda name: name and not name[0].isdigit())


@given(st.lists(st.tuples(NAME, st.floats(-1e9, 1e9)), min_size=1, max_size=8), st.sampled_from(",;\t"))
def test_what_the_csv_module_writes_comes_back(tmp_path_factory, rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("pipeline", "score"), *rows])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_bytes(text.getvalue().encode())
    assert list(read_table(path, numbers=["score"]).itertuples(index=False, name=None)) == rows
