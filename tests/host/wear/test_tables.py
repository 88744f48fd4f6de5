import io
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

from host.cli import main
from host.schedule import load_mission
from host.wear import fit_wear, load_fit, read_wear, save_fit


def rows_of(seed=0, units=6, readings=12, power=1.0, paces=1):
    random = np.random.default_rng(seed)
    rows = []
    for unit, pace in enumerate(np.broadcast_to(paces, units), 1):
        times = np.cumsum([0, *random.integers(5, 16, readings)])
        rises = random.gamma(40 * pace * np.diff((times / 100) ** power), 1 / 50)
        levels = np.cumsum([0.05 * unit, *rises]).round(5)
        rows += [[f"P{unit}", *pair] for pair in zip(times, levels, strict=True)]
    return rows


@pytest.fixture
def table(tmp_path):
    def write(rows, header="unit,time_min,level", name="wear.csv"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / name).write_text("\n".join(filter(None, lines)))
        return tmp_path / name

    return write


def fit(path, **options):
    return fit_wear(read_wear(path, **options))


def test_the_lasers_give_the_published_figures(cli, real_data):
    result = json.loads(cli("fit", real_data / "wear/gaas_laser_2dp.csv", "--json").out)
    assert (result["shape"], result["rate"]) == pytest.approx((0.0287535, 14.11446), rel=2e-6)
    assert [warning[:24] for warning in result["warnings"]] == ["The units differ in pace"]


def test_the_cracks_accelerate(real_data):
    warning = fit(real_data / "wear/alloy_a.csv").warnings[0]
    assert "accelerates" in warning and "1.38" in warning


def test_steady_wear_at_irregular_times_from_any_level_is_recovered(table):
    result = fit(table(rows_of()))
    assert result.shape_interval[0] < 0.4 < result.shape_interval[1]
    assert result.mean == pytest.approx(0.008, rel=0.1)
    assert (result.warnings, result.noise, result.increments) == ((), 0, 72)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"power": 1.6}, "accelerates"),
        ({"power": 0.6}, "slows down"),
        ({"units": 2, "readings": 4}, "Too few"),
        ({"paces": [0.5, 0.6, 1, 1, 1.7, 2]}, "differ in pace"),
    ],
)
def test_warnings(table, options, words):
    assert any(words in warning for warning in fit(table(rows_of(**options))).warnings)


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("a,b,c", (0, 1, 2)),
        ("", (0, 1, 2)),
        ("Probe level,Serial,Hours", (2, 0, 1)),
        ("time,what,probe", (1, 2, 0)),
        ("level,unit,time,temperature", (2, 0, 1, 1)),
    ],
)
def test_columns_go_by_name_and_then_by_order(table, header, order):
    rows = rows_of(units=2)
    wanted = fit(table(rows)).shape
    mixed = [[row[i] for i in order] for row in reversed(rows)]
    assert fit(table(mixed, header)).shape == pytest.approx(wanted)


def test_tables_are_brought_onto_the_first_ones_time(table):
    rows = rows_of(units=2)
    hours = table([[u, t / 60, level] for u, t, level in rows], "unit,hours,level", "hours.csv")
    both = fit([table(rows), hours])
    assert (both.time_unit, both.units) == ("min", 4)
    assert both.shape == pytest.approx(fit(hours).shape_per_min, rel=1e-4)


@pytest.mark.parametrize("cell", ["", "NaN", "failed", 0, 9.99])
def test_a_probe_that_fails_counts_until_then(table, cell):
    rows = rows_of()
    wanted = fit(table(rows[:-4]))
    result = fit(table(rows[:-4] + [[unit, time, cell] for unit, time, _ in rows[-4:]]))
    assert (result.shape, result.rate) == pytest.approx((wanted.shape, wanted.rate))
    assert len(result.notes) == len(wanted.notes) + 1


def test_a_gauge_that_stops_at_its_ceiling_does_not_slow_the_wear(table):
    rows = rows_of(units=20)
    capped = [[u, t, min(round(level - 0.05 * int(u[1:]), 5), 0.7)] for u, t, level in rows]
    result = fit(table(capped))
    assert "sticks at 0.7" in result.notes[-1]
    assert result.mean == pytest.approx(0.008, rel=0.06)


def test_readings_that_stay_are_taken_as_rounded(table):
    result = fit(table([[u, t, round(level, 1)] for u, t, level in rows_of(units=15)]))
    assert result.noise == pytest.approx(0.1 / 12**0.5, rel=0.2)
    assert result.shape_interval[0] < 0.4 < result.shape_interval[1]


def test_wear_without_scatter_has_no_upper_limit_to_its_shape(table):
    result = fit(table([[1, t, t / 10] for t in range(5)]))
    assert result.mean == pytest.approx(0.1) and result.shape_interval[1] is None


@pytest.mark.parametrize(
    ("rows", "header", "words"),
    [
        ([[1, 0, 0], [1, 1, "oops"]], "unit,time,level", "line 3, column level"),
        ([[1, 0, ""], [1, 1, 1], [1, "x", 2]], "unit,time,level", "line 4, column time"),
        ([[1, 0, 0], [1, 1, 1], [1, 1, 2]], "unit,time,level", "line 4, column time"),
        ([[1, 0, 0], ["", 1, 1]], "unit,time,level", "line 3, column unit"),
        ([[1, 0, 0], [1, 1, 1e200]], "unit,time,level", "beyond"),
        ([[1, 0, 0], [1, 1, 1]], "unit,time,level", "too few"),
        ([[1, t, 5 - t] for t in range(4)], "unit,time,level", "do not rise"),
        ([["a", 0, 1], ["b", 0, 2]], "probe,at 0,at 50", "one row to each reading"),
    ],
)
def test_bad_tables_are_refused_with_the_place(cli, table, rows, header, words):
    outcome = cli("fit", table(rows, header))
    assert outcome.code == 2 and "wear.csv" in outcome.err and words in outcome.err


def test_outputs_never_replace_inputs(cli, table):
    path = table(rows_of(units=2))
    for flag in ("-o", "--save", "--plot"):
        assert "overwrite" in cli("fit", path, flag, path).err
    assert "named twice" in cli("fit", path, path).err


def test_the_block_the_mission_the_fit_and_the_plot_are_written(cli, table, examples, tmp_path):
    rows = [["<b>x</b>" if u == "P1" else u, *rest] for u, *rest in rows_of(units=3)]
    mission, saved, page = (tmp_path / name for name in ("next.toml", "fit.json", "fit.html"))
    flags = ["--mission", examples / "mission.toml", "-o", mission, "--save", saved, "--plot", page]
    printed = cli("fit", table(rows), *flags).out
    result, loaded = load_fit(saved), load_mission(mission)
    assert loaded.levels[0] == pytest.approx([rows[i][2] for i in (12, 25, 38)], rel=1e-3)
    assert loaded.levels[-1] - loaded.levels[0] == pytest.approx(100 * result.mean, rel=1e-4)
    block = printed[printed.index("[degradation]") :]
    assert tomllib.loads(block)["degradation"]["model"] == "gamma"
    assert tomllib.loads(block).items() < tomllib.loads(mission.read_text()).items()
    assert "Ezzeddine" in mission.read_text()
    assert "&lt;b&gt;x" in page.read_text()


def test_a_mission_needs_a_time_that_it_can_use(cli, table, examples, tmp_path):
    arguments = ["fit", table(rows_of(units=2), "unit,t,level"), "-o", tmp_path / "next.toml"]
    arguments += ["--mission", examples / "mission.toml"]
    assert "--time-unit" in cli(*arguments).err
    assert cli(*arguments, "--time-unit", "h").code == 0


def test_a_fit_of_version_1_still_loads(samples):
    result = load_fit(samples / "fit-v1.json")
    assert result.shape_per_min == pytest.approx(60 * result.shape)
    assert result.shape / result.rate == pytest.approx(result.mean)


def test_a_fit_of_version_2_loads_whole(samples, tmp_path):
    for version in (1, 2):
        sample = samples / f"fit-v{version}.json"
        save_fit(load_fit(sample), tmp_path / "again.json")
        assert json.loads((tmp_path / "again.json").read_text()) == json.loads(sample.read_text())
    assert load_fit(sample).law.model == "unlike-ageing"


def test_coarsely_rounded_readings_give_the_true_shape():
    result = fit(Path(__file__).parents[2] / "cases/wear/rounded.csv")
    assert result.law.readings == "rounded" and result.shape == pytest.approx(0.1, rel=0.15)
    assert result.shape_interval[0] < 0.1 < result.shape_interval[1]


def test_age_counts_from_the_tables_zero_or_from_a_renewal(table):
    rows = rows_of(power=2)
    late = [row for row in rows if row[1] > 30]
    assert fit(table(late)).law.power == pytest.approx(2, abs=0.15)
    renewed = [["P1", rows[12][1] + 1 + time, level] for _, time, level in rows[:6]]
    result = fit(table(rows + renewed))
    assert (len(result.last_units), result.last_units[0].age) == (6, rows[5][1])


def test_the_user_may_choose_the_model_and_the_rounding(cli, table):
    path = table([[u, t, round(level, 2)] for u, t, level in rows_of(units=3, power=1.6)])
    law = json.loads(cli("fit", path, "--model", "unlike", "--rounding", 0.01, "--json").out)["law"]
    assert (law["model"], law["readings"], law["power"]) == ("unlike", "rounded", 1)
    assert "use steady, unlike" in cli("fit", path, "--model", "best").err
    assert "steps of 0.03" in cli("fit", path, "--rounding", 0.03).err


def test_the_mission_goes_on_with_each_probes_own_law_and_age(cli, table, examples, tmp_path):
    rows = rows_of(units=3, power=1.6, paces=[1, 2, 4])
    hours = table([[u, t / 60, level] for u, t, level in rows], "unit,hours,level")
    cli("fit", hours, "--mission", examples / "mission.toml", "-o", tmp_path / "next.toml")
    levels, result = load_mission(tmp_path / "next.toml").levels, fit(hours)
    law, rates = result.law, np.array([unit.rate for unit in result.last_units])
    ages = np.array([rows[i][1] for i in (12, 25, 38)]) + np.array([[0], [100]])
    shapes = np.diff(law.shape * law.age * (ages / 60 / law.age) ** law.power, axis=0)[0]
    assert levels[-1] - levels[0] == pytest.approx(shapes / rates, rel=1e-4)
    assert law.power > 1.4 and rates[0] > 3 * rates[2]


def test_dates_count_in_calendar_days(cli, table):
    rows = rows_of()
    dated = [[unit, np.datetime64("2025-01-01") + time, level] for unit, time, level in rows]
    plain = fit(table(rows, "unit,days,level"))
    result = fit(table(dated, "probe,date,level"))
    assert result.shape == pytest.approx(plain.shape)
    assert (result.time_unit, result.shape_per_min) == ("calendar day", None)
    running = fit(table(dated, "probe,date,level"), time_unit="h")
    assert running.shape_per_min == pytest.approx(plain.shape_per_min)
    unclear = table([[unit, "01/02/2025", level] for unit, _, level in rows])
    assert "line 2, column time_min: '01/02/2025' is not a date as" in cli("fit", unclear).err


def test_a_heading_keeps_its_unit_beside_the_option(table):
    assert fit(table(rows_of()), time_unit="h").time_unit == "min"
    assert fit(table(rows_of(), "unit,time (1000 h),level")).shape_per_min is None


def test_any_name_prints_on_an_ascii_console(table, monkeypatch):
    path = table(rows_of(), "unit,time,Gr\x1b[2Jad", "S\u00fcd.csv")
    console = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", console)
    with pytest.raises(SystemExit, match="0"):
        main(["fit", str(path)])
    assert rb"S\xfcd.csv" in console.buffer.getvalue()
    assert b"`gr[2jad`" in console.buffer.getvalue()


@pytest.mark.parametrize(
    ("column", "cell", "code", "message"),
    [
        (2, "NaN", 2, "line 4, column level: NaN among"),
        (1, -20, 2, "line 4, column time_min: '-20' must be a number of at least 0"),
        (2, "", 0, "line 4, column level: no level"),
        (2, -0.01, 0, "line 4, column level: below zero"),
    ],
)
def test_a_doubtful_cell_is_named_with_its_place(cli, table, column, cell, code, message):
    rows = rows_of()
    rows[2][column] = cell
    outcome = cli("fit", table(rows))
    assert (outcome.code, message in outcome.out + outcome.err) == (code, True)
