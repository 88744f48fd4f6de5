import re

import numpy as np
import openpyxl
import pytest
from pytest import approx

from firmware_sim import Scenario, fly
from host.errors import InputError
from host.files.settings import validate
from host.recordings import RecordingSettings, load_recording

AT_20_MPS_PA = 245.2


@pytest.fixture
def load(tmp_path):
    def read(text, **settings):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return load_recording(tmp_path / "t.csv", validate(settings, RecordingSettings, "air"))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time_ms,airspeed_mps\n1000,0\n1500,20\n",
        "Time (s);IAS [knots]\n0;0\n0,5;38,877\n",
        "Time,Airspeed\n\u00b5s,km/h\n0,0\n500000,72\n",
        "t_s,pressure_hpa\n0,0\n0.5,2.452\n",
        "t_s,pressure_hpa,airspeed_m_s,speed_gps_mps\n0,1013,0,3\n0.5,1013,20,3\n",
        "time,dp_pa\n2024-05-31T23:59:59.75,0\n2024-06-01T00:00:00.25,245.2\n",
        "t_s,elapsed,airspeed_mps,tas_mps,q\n0,7,0,0,1\n0.5,8,20,23,1\n",
        "t_s,pressure_hpa,pitot_pa\n0,1013,0\n0.5,1013,245.2\n",
        "time,dp_pa\n12:00:59.5,0\n12:01:00,245.2\n",
        "timestamp,indicated_airspeed_m_s,true_airspeed_m_s\n0,0,0\n500000,20,23\n",
        "timestamp,TimeUS,I,Airspeed,DiffPress,RawPress\n7,0,0,0,0,1\n8,500000,0,20,200,-200\n",
    ],
)
def test_the_header_says_enough(load, text):
    recording = load(text)
    assert recording.time_s == approx([0, 0.5])
    assert recording.pressure_pa == approx([0, AT_20_MPS_PA], abs=0.1)


def test_raw_counts_without_a_header(load):
    settings = {"time_column": 3, "time_unit": "ms", "column": 2, "unit": "Pa"}
    recording = load("$A,8192,20\n$A,8092,40\n", **settings, scale=-2, offset=16384)
    assert recording.pressure_pa.tolist() == [0, 200]
    assert "column 2 x -2 + 16384 in pa, column 3 in ms" in recording.description


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_ms,airspeed\n0,0\n5,20\n", "set `unit`"),
        ("time_s,airspeed (cm/s)\n0,0\n5,20\n", "set `unit`"),
        ("time,airspeed_mps\n0,0\n5,20\n", "set `time_unit`"),
        ("0,0\n5,20\n", "set `time_column` under [air] to one of: 1, 2"),
        ("t_s,ias_kt,dp_pa\n0,0,0\n5,20,9\n", "one of: ias_kt, dp_pa"),
        ("t_s,groundspeed_mps\n0,0\n5,20\n", "set `column`"),
        ("t_s,pressure_hpa\n0,1013\n5,1013\n", "about 1013 hPa, which is barometric"),
        ("t_s,pressure_pa\n0,40000\n5,40000\n", "barometric"),
        ("t_s,ias_mps\n0,0\n5,2500\n", "5.00 s in: 2500 mps is beyond 300 m/s"),
        ("t_s,ias_mps\n0,0\n5,1e300\n", "beyond 300 m/s"),
        ("t_s,ias_mps\n0,0\n5,1\n4,2\n", "line 4, column t_s: the time goes backwards"),
        ("t_s,ias_mps\n0,0\n5,nan\n", "line 3, column ias_mps"),
        ("t_s,ias_mps\n0,0\n", "fewer than two"),
        ("time,ias_mps\n05/06/2024 12:00:00,0\n", "line 2, column time"),
        ("TimeUS,I,RawPress\n0,0,1\n9,1,2\n", "several sensors"),
    ],
)
def test_nothing_is_guessed(load, text, message):
    with pytest.raises(InputError) as raised:
        load(text)
    assert message in str(raised.value)


def test_each_recorded_probe_feeds_one_emulated_probe(tmp_path, short_plan):
    (tmp_path / "t.csv").write_text("t_s,air_pa,a_pa,b_pa\n0,0,0,0\n5,0,0,0\n6,400,380,420\n")
    probes = [{"column": "a_pa"}, {"column": "b_pa"}]
    air = {"trace": str(tmp_path / "t.csv"), "column": "air_pa", "probe": probes}
    log = fly(Scenario(duration_s=8, air=air, sensors={"noise_pa": 1}), short_plan)
    assert log.samples[-1].pressures_pa[:3] == approx([380, 420, 400], abs=4)
    assert log.samples[-1].true_mps == approx(25.54, abs=0.01)
    assert "Probe 2 feels b_pa in pa." in log.header.notes[0]
    with pytest.raises(InputError, match="feeds 4 probes and the rig has 3"):
        fly(Scenario(duration_s=8, air=air | {"probe": 2 * probes}), short_plan)


def test_a_repeated_time_is_a_step_and_is_mentioned(tmp_path):
    (tmp_path / "air.csv").write_text("time_s,pressure_pa\n0,100\n5,100\n5,200\n9,200\n")
    recording = load_recording(tmp_path / "air.csv", RecordingSettings())
    assert list(np.interp([4.99, 5.01], recording.time_s, recording.pressure_pa)) == [100, 200]
    assert "1 repeated" in recording.description


@pytest.mark.parametrize(
    ("text", "settings", "keys"),
    [
        ("0,0,1\n5,20,2\n", {}, ["time_column", "time_unit", "column", "unit"]),
        ("time,airspeed\n0,0\n5,20\n", {}, ["time_unit", "unit"]),
        ("t_s,time_ms,ias_kt,dp_pa\n0,0,0,0\n5,5,9,9\n", {}, ["time_column", "column"]),
        ("t_s,a,b\n0,0,0\n5,9,9\n", {"probe": [{"column": "a"}, {"column": 3}]}, ["unit"] * 2),
    ],
)
def test_one_message_asks_for_all_that_is_missing(load, text, settings, keys):
    with pytest.raises(InputError) as raised:
        load(text, **settings)
    assert re.findall(r"set `(\w+)`", str(raised.value)) == keys


def test_a_workbook_of_several_tables_asks_for_the_sheet(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Second")):
        for row in (["t_s", "ias_kt"], [0, 0], [1, 9]):
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match=r"set `sheet` under \[air\] to one of: Sheet, Second"):
        load_recording(tmp_path / "t.xlsx")


@pytest.mark.parametrize(
    ("pressures_pa", "offset"),
    [
        ([60, 60, 400, 400, 60], -60),
        ([-110, -110, 300, 300, 300], 110),
        ([80, 80, -300, -300, 80], -80),
        ([45] * 5, -45),
        ([-4, -4, 400, 400, 0], None),
        ([150, 150, 150, 100, 0], None),
        ([400, 400, 500, 600, 400], None),
    ],
)
def test_a_pressure_far_from_zero_at_rest_draws_a_warning(load, pressures_pa, offset):
    rows = (f"{10**7 * n},{pa}\n" for n, pa in enumerate(pressures_pa))
    text = "timestamp,differential_pressure_pa\n" + "".join(rows)
    asked = re.findall(r"Warning.*set `offset = (.*?)`", load(text).description)
    assert asked == ([] if offset is None else [str(offset)])
    assert "Warning" not in load(text, offset=offset or 0).description


def test_sensors_beyond_their_range_are_not_called_unwired(short_plan):
    log = fly(Scenario(duration_s=6, air={"points": [[0, 140]]}), short_plan)
    assert "beyond their sensors' range" in log.header.notes[0]
