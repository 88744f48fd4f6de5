import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from host.errors import InputError
from host.files import table_reader
from host.files.table_reader import read_table


@pytest.fixture(scope="module")
def table_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "t.csv"

    def read(text, **options):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_table(path, **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(table_of, encoding):
    table = table_of("Été\r\n\r\nA; Durée\r\n1;0,5\r\n".encode(encoding))
    assert table.numbers("DURÉE").tolist() == [0.5]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,0.5\n2,1.25",
        "a\tb\r1\t.5\r2\t1.25\r",
        "A;B;;\n;;;\n1;0,5;;\n2;1,250;;\n;;;\n",
        'a,b\n"1","0,5"\n"2","1,25"\n',
        "sep=;\na;b\n1;0.5\n2;1.25\n",
        "  a    b\n  1  0.5\n  2 1.25\n",
        "Flight 12,2024\n\na,b\n1,0.5\n2,1.25\n",
        "2024\na,b\n1,0.5\n2,1.25\n",
        "12,2024\na,b\n1,0.5\n2,1.25\n",
        "Rig,bench\nrate,50\nserial,7\na,b\n1,0.5\n2,1.25\n",
        '"Alpha" test; run 2\na,b\n1,0.5\n2,1.25\n',
        "a,b\ns,m/s\n1,0.5\n2,1.25\n",
        "Title\na,b\n,[furlongs]\n1,0.5\n2,1.25\n",
        "a,b\nh,\n1,0.5\n2,1.25\n",
        "```csv\na,b\n1,0.5\n2,1.25\n```\n",
        "| a | b |\n|---|--:|\n| 1 | 0.5 |\n| 2 | 1.25 |\n",
        "# a,b\n1,0.5\n# paused; then on\n2,1.25\n# end\t\n",
        ",a,b\n0,1,0.5\n1,2,1.25\n",
        ",,\n,a,b\n,1,0.5\n,2,1.25\n",
    ],
)
def test_tables_as_people_save_them(table_of, text):
    table = table_of(text)
    assert (table.columns, len(table)) == (("a", "b"), 2)
    assert (table.numbers("a").tolist(), table.numbers("b").tolist()) == ([1, 2], [0.5, 1.25])


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("b\n0,5\n2\n1,25\n", [0.5, 2, 1.25]),
        ("a;b\n0,5;1,234\n", [1.234]),
        ("a;b\n0.5;1.234\n", [1.234]),
        ("a\tb\n1\t1.234\n", [1.234]),
        ("a;b\n1;1.234,5\n2;2.000\n", [1234.5, 2000]),
        ('a,b\n1,"1,234,567"\n2,"2,000"\n', [1234567, 2000]),
        ("a;b\n1;1\u202f234,5\n2;\u22122e-1\n", [1234.5, -0.2]),
        ("a,b,note\n1,2,\n3,4,ice; then\tclear\n", [2, 4]),
        ('a,b,note\n1,2,"two\nlines"\n3,4,\n', [2, 4]),
        ("unit,b\n#1,2\n#2,4\n", [2, 4]),
        ("b,1,2\n5,0.1,0.2\n6,0.1,0.3\n", [5, 6]),
    ],
)
def test_what_can_be_read_only_one_way(table_of, text, numbers):
    assert table_of(text).numbers("b").tolist() == numbers


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tb\n1\t1,234\n", "line 2, column b: '1,234' could be 1.234 or 1234"),
        ("a;b\n0.5;900\n1.5;1,234\n", "line 3, column b: '1,234' could be"),
        ("a;b\n0,5;1.234\n", "could be 1.234 or 1234"),
        ("a;b\n1;0.5\n2;1,234\n", "line 3, column b: '1,234' has a comma where"),
        ("a;b\n1;0,5\n2;0.7\n", "use one decimal mark"),
        ("a,b\n1,0,5\n2,0,7\n", "line 2: more cells"),
        ("a,b\nnan,nan\n1,2\n", "line 2, column b"),
        ("a,b\n1,\n1,2\n", "line 2, column b: the cell is empty"),
        ("b\n1\n#N/A\n2\n", "line 3"),
        ('a,b,note\n1,2,"ice\n3,4,\n', "line 2: a quote is never closed"),
        ("a,bb\n1,2\n", "no column is called 'b'; did you mean `bb`?"),
        ("x,y\n1,2\n", "use x, y"),
        ("b,B\n1,2\n", "two columns are named 'b'"),
        ("1,2\n3,4\n", "line 1: needs a row of column names"),
        ("a,b\n", "rows of numbers"),
        ("\n\n", "empty"),
        (b"\xd0\xcf\x11\xe0 old Excel", "save it as .xlsx"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
    ],
)
def test_the_rest_gets_its_cause(table_of, text, message):
    with pytest.raises(InputError) as raised:
        table_of(text).numbers("b")
    assert message in str(raised.value)


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "-1", "", "x", "0,5", "1_0", "5%"])
@pytest.mark.parametrize("rows", [1, 20_000])
def test_a_bad_cell_is_named(table_of, cell, rows):
    with pytest.raises(InputError, match=f"line {rows + 3}[:,]"):
        table_of("a,b\n\n" + "1,2.5\n" * rows + f"2,{cell}\n").numbers("b", 0)


def test_texts_units_and_positions(table_of):
    table = table_of("Unit,Wear\n,(mm)\n A 1 ,2\n")
    assert (table.texts("unit"), table.unit("wear"), table.name(2)) == (["A 1"], "mm", "wear")
    assert table.rows == [(3, ["A 1", "2"])]


def test_a_table_without_a_header(table_of):
    table = table_of("Logger 2\n$DTA,5,8189\n$DTA,6,8192\n", needs_header=False)
    assert (table.columns, table.numbers("3").tolist()) == (("1", "2", "3"), [8189, 8192])
    assert table_of("a,b\n1,2\n", needs_header=False).columns == ("a", "b")


def test_a_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Wear")
    for row in (["Run", 7], [], [None, "A", "B"], [None, 1, 1.234], [None, "2", 1e-7], [None, 3]):
        sheet.append(row)
    book.save(path)
    assert read_table(path).numbers("a").tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="row 6, column b"):
        read_table(path).numbers("b")
    book.copy_worksheet(sheet).delete_rows(6)
    book.save(path)
    with pytest.raises(InputError, match=r"several sheets .*Wear, Wear Copy"):
        read_table(path)
    assert read_table(path, sheet="wear copy").numbers("b").tolist() == [1.234, 1e-7]
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)


def test_limits(table_of, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="2,000 columns"):
        table_of("1," * 2001)
    with pytest.raises(InputError, match="10,000,000 rows"):
        table_of("a\n" + "1\n" * table_reader.MAX_ROWS)
    monkeypatch.setattr("host.files.workbook.MAX_UNPACKED_MEGABYTES", 1)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet", bytes(1_000_001))
    with pytest.raises(InputError, match="unpacked"):
        read_table(tmp_path / "t.xlsx")


@given(
    st.lists(st.tuples(*[st.floats(-1e7, 1e7).map(lambda x: round(x, 3))] * 2), min_size=1),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["", "Run 7, 2024; cold\n", "\n\n3\n"]),
)
def test_any_numbers_come_back_or_are_called_ambiguous(table_of, rows, marks, title):
    lines = [marks[0].join(repr(x).replace(".", marks[1]) for x in row) for row in rows]
    table = table_of(title + "\n".join([f"a{marks[0]}b", *lines]))
    try:
        assert np.column_stack([table.numbers("a"), table.numbers("b")]).tolist() == [
            list(row) for row in rows
        ]
    except InputError as error:
        assert "could be" in str(error)


@given(st.text('ab12.,;\t "\n#-|e', max_size=40), st.booleans())
def test_no_text_causes_a_crash(table_of, text, needs_header):
    try:
        table = table_of(text, needs_header=needs_header)
        assert all(len(table.numbers(column)) == len(table) > 0 for column in table.columns)
    except InputError as error:
        assert "t.csv: " in str(error)
