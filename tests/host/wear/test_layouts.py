"""Tables as people keep them: each gives the readings of its plain form, or a refusal."""

from itertools import permutations
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from host.errors import InputError
from host.files.table_reader import read_table
from host.maintenance.availability.times import read_times
from host.schedule.increments import read_path, read_pool
from host.wear import fit_wear, read_wear
from host.wear.table import read_wear_table

CASES = Path(__file__).parents[2] / "cases/wear"
HOURS = [0, 10, 20, 30, 40]
LEFT, RIGHT = [0, 0.021, 0.049, 0.066, 0.101], [0, 0.034, 0.041, 0.092, 0.098]
ROWS = [(n, *pair) for n, own in ((1, LEFT), (2, RIGHT)) for pair in zip(HOURS, own, strict=True)]
WIDE = list(zip(HOURS, LEFT, RIGHT, strict=True))


@pytest.fixture
def write(tmp_path):
    def to_file(header, rows):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / "t.csv").write_text("\n".join(filter(None, lines)))
        return tmp_path / "t.csv"

    return to_file


def assert_plain(path):
    table = read_wear_table(path)
    assert [unit.times.tolist() for unit in table.series] == [HOURS, HOURS]
    assert np.array([unit.levels for unit in table.series]) == pytest.approx(
        np.array([LEFT, RIGHT])
    )
    return " ".join(table.notes)


@pytest.mark.parametrize(
    ("name", "last_levels", "words"),
    [
        ("wear-percent", (0.15, 0.2), "1 % is read as a level of 0.1"),
        ("wear-total-row", (0.249, 0.301), "line 10, column probe: a total"),
        ("wear-value-case", (0.249, 0.301), "line 2, column probe: 'LEFT' is read as 'Left'"),
        ("wide", (0.123, 0.16, 0.109), "each of `left`, `nose`, `right`"),
    ],
)
def test_the_cases(name, last_levels, words):
    table = read_wear_table(CASES / f"{name}.csv")
    assert [unit.levels[-1] for unit in table.series] == pytest.approx(last_levels)
    assert words in " ".join(table.notes)


def test_surpyvals_layout():
    fit = fit_wear(read_wear(CASES / "xyi.csv"))
    assert (fit.units, fit.mean) == (8, pytest.approx(5.738 / 4000))  # the whole rise and time


@pytest.mark.parametrize("header", ["", "a,b,c"])
@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_unnamed_columns_in_any_order_are_read_rightly_or_refused(write, header, order):
    path = write(header, [[row[i] for i in order] for row in ROWS])
    if order.index(1) < order.index(2):
        assert_plain(path)
    else:
        with pytest.raises(InputError, match="cannot tell which"):
            read_wear_table(path)


def test_numbered_units_may_outnumber_their_readings(write):
    rows = [(n, t, x * (1 + n / 9)) for n in range(1, 9) for t, x in zip(HOURS, LEFT, strict=True)]
    assert len(read_wear_table(write("V1,V2,V3", rows)).series) == 8


def test_times_do_not_pass_for_units_where_one_unit_always_leads(write):
    rows = [(t, n, n * level) for n in (1, 2) for t, level in zip(HOURS, LEFT, strict=True)]
    with pytest.raises(InputError, match="cannot tell which"):
        read_wear_table(write("a,b,c", rows))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Airspeed error (%)", "{:.2f}"),
        ("drift_pct", "-{:.2f}"),
        ("error\n,h,%", "{:.2f}"),
        ("error", "{:.2f} %"),
    ],
)
def test_an_airspeed_error_in_per_cent_becomes_a_level(write, header, cell):
    assert_plain(write(f"probe,time,{header}", [(n, t, cell.format(10 * x)) for n, t, x in ROWS]))


def test_a_workbooks_per_cent_are_read_as_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["probe", "hours", "error (%)"])
    for number, (unit, time, level) in enumerate(ROWS, 2):
        book.active.append([unit, time, level / 10])
        book.active.cell(number, 3).number_format = "0.00%"
    book.save(tmp_path / "t.xlsx")
    assert_plain(tmp_path / "t.xlsx")


@pytest.mark.parametrize("heading", ["level (%)", "wear_percent", "pressure error %", "Fehler %"])
def test_per_cent_of_what_is_not_said_are_refused(write, heading):
    with pytest.raises(InputError, match="is in per cent"):
        read_wear_table(write(f"probe,hours,{heading}", ROWS))


@pytest.mark.parametrize(
    "extra",
    [
        [("Mean", 20, 0.05), ("Max", 40, 0.101)],
        [("1 Total", "", 0.237), ("Grand Total", "", 0.502)],
        [("Yhteensa", 200, 0.502)],
        [("", "", 0.502)],
        [("", "TOTAL:", 9)],
        [("average", t, 0.001 * t) for t in HOURS],
    ],
)
def test_totals_and_means_are_no_probes(write, extra):
    assert "line 12" in assert_plain(write("probe,hours,level", ROWS + extra))


@pytest.mark.parametrize(
    "names", [("Probe 1", "PROBE_01"), ("1", "1.0"), ("Left A", "left  a."), ("\u00e9", "e\u0301")]
)
def test_one_name_in_two_spellings_is_one_unit(write, names):
    rows = [(names[t == 10] if n == 1 else "B", t, x) for n, t, x in ROWS]
    assert "line 3" in assert_plain(write("probe,hours,level", rows))


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        ("hours,left,right", ()),
        ("", ()),
        ("time,probe_1,probe_2", ()),
        ("hours,probe left,probe right,mean,remark", (0.05,)),
        ("hours,level A,level B,airspeed", (21.5,)),
        ("hours,A,B,temp (C)", (21.5,)),
    ],
)
def test_a_column_for_each_probe(write, header, extra):
    assert_plain(write(header, [(*row, *extra) for row in WIDE]))


def test_a_column_unlike_the_probes_is_not_taken_for_one(write):
    rows = [(*row, 20.5 + row[0]) for row in WIDE]
    with pytest.raises(InputError, match="cannot tell which"):
        read_wear_table(write("hours,left,right,other", rows))
    assert len(read_wear_table(write("hours,level,foo,other", rows)).series) == 1


def test_a_missions_increments_know_totals_and_per_cent_too(write):
    path = write("step,a,b,total", [(1, 0.1, 0.2, 0.3), (2, 0.3, 0.1, 0.4), ("Sum", 0.4, 0.3, 0.7)])
    assert sorted(read_pool(path)[0]) == [0.1, 0.1, 0.2, 0.3]
    assert np.array(read_path(path, 2, 2)[0]).tolist() == [[0.1, 0.3], [0.2, 0.1]]
    with pytest.raises(InputError, match="in per cent"):
        read_pool(write("step,a (%)", [(1, 0.5), (2, 0.7)]))


def test_a_title_may_say_per_cent(write):
    rows = [(n, t, round(10 * x, 2)) for n, t, x in ROWS]
    assert_plain(write("Airspeed error in %\nprobe,hours,left wing", rows))
    assert_plain(write("The gauge is good to 1 %\nprobe,hours,wear", ROWS))


def test_a_temperature_is_no_units_name(write):
    rows = [(t, x, 20 + t // 30) for t, x, _ in WIDE]
    assert len(read_wear_table(write("hours,level,temp", rows)).series) == 1


def test_a_total_is_no_failure_time(write):
    rows = [("A", 10), ("B", 20), ("C", 30)]
    assert len(read_times(read_table(write("unit,time", [*rows, ("D", 60)])), "onset").by) == 4
    with pytest.raises(InputError, match="line 5, column unit: a total"):
        read_times(read_table(write("unit,time", [*rows, ("Total", 60)])), "onset")
