"""Small logs in each autopilot's format, built here from the formats' definitions."""

import struct

import numpy as np
import pytest
from pymavlink.dialects.v10 import common as mavlink_1
from pymavlink.dialects.v20 import common as mavlink_2
from pytest import approx

from host.errors import InputError

ARSP = "TimeUS,I,Airspeed,DiffPress,Temp,RawPress,Offset"


def dataflash(sensors=1):
    def define(number, size, name, types, fields):
        return b"\xa3\x95\x80" + struct.pack("<BB4s16s64s", number, size, name, types, fields)

    log = define(128, 89, b"FMT", b"BBnNZ", b"Type,Length,Name,Format,Columns")
    log += define(90, 30, b"ARSP", b"QBffcff", ARSP.encode())
    for step, (mps, pa) in enumerate([(0, -4), (10, 50), (20, 200)]):  # reversed, and a ratio of 2
        for sensor in range(sensors):
            values = (5_000_000 + 100_000 * step + sensor, sensor, mps, pa, 20, sensor - pa, 7)
            log += b"\xa3\x95\x5a" + struct.pack("<QBffhff", *values)
    return log


def tlog(dialect, speeds=(0, 10, 20), stamps=(0, 1, 2), vehicle=1):
    link, log = dialect.MAVLink(None, vehicle), b""
    for stamp, speed in zip(stamps, speeds, strict=True):
        for message in (link.heartbeat_encode(1, 3, 0, 0, 0), link.vfr_hud_encode(speed, *[0] * 5)):
            log += (1_700_000_000_000_000 + 100_000 * stamp).to_bytes(8) + message.pack(link)
    return log


def ulog(sensors=1, pressures=(30, 130, 230)):
    def message(kind, body):
        return struct.pack("<H", len(body)) + kind + body

    log = b"ULog\x01\x12\x35\x01" + bytes(8)
    log += message(
        b"F", b"differential_pressure:uint64_t timestamp;float differential_pressure_pa;"
    )
    log += message(b"P", b"\x14float SENS_DPRES_OFF" + struct.pack("<f", 30))
    for sensor in range(sensors):
        log += message(b"A", struct.pack("<BH", sensor, sensor) + b"differential_pressure")
        for step, pa in enumerate(pressures, 1):
            log += message(b"D", struct.pack("<HQf", sensor, 100_000 * step, pa))
    return log


def test_dataflash_gives_the_airspeed_that_was_logged(load):
    recording = load(dataflash())
    assert recording.time_s == approx([0, 0.1, 0.2])
    assert recording.airspeed_mps == approx([0, 10, 20])
    assert "ARSP[0].Airspeed in mps, ArduPilot DataFlash" in recording.description
    raw = load(dataflash(), column="arsp[0].rawpress")
    assert raw.pressure_pa.tolist() == [4, -50, -200]
    assert "before the tube order and ARSPD_RATIO" in raw.description


def test_dataflash_as_text_from_older_firmware(load):
    lines = [
        "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns",
        "FMT, 90, 15, ARSP, Iff, TimeMS,Airspeed,DiffPress",
        *(f"ARSP, {1000 + 100 * step}, 0.0000, {50 * step}.000" for step in range(3)),
    ]
    assert load("\r\n".join([*lines, ""]).encode()).pressure_pa.tolist() == [0, 50, 100]


def test_a_dataflash_message_of_no_length_is_refused(load):
    with pytest.raises(InputError, match="not a readable DataFlash"):
        load(dataflash().replace(b"\x5a\x1eARSP", b"\x5a\0ARSP"))


def test_two_sensors_need_a_choice_or_feed_a_probe_each(load):
    with pytest.raises(InputError, match=r"one of: ARSP\[0\].Airspeed, ARSP\[1\].Airspeed"):
        load(dataflash(2))
    with pytest.raises(InputError, match=r"differential_pressure\[1\]"):
        load(ulog(2))
    both = load(dataflash(2), probe=[{"column": f"ARSP[{n}].RawPress"} for n in (0, 1)])
    assert both.probes_pa[1] - both.probes_pa[0] == approx(1, abs=0.01)
    assert both.pressure_pa[-1] == -199.5


def test_ulog_has_its_zero_taken_off_and_its_nans_counted(load):
    recording = load(ulog(pressures=(30, np.nan, 230)))
    assert (recording.time_s[-1], *recording.pressure_pa) == approx((0.2, 0, 200))
    assert "1 samples were not numbers" in recording.description


@pytest.mark.parametrize("dialect", [mavlink_1, mavlink_2])
def test_tlog(load, dialect):
    assert load(tlog(dialect)).airspeed_mps == approx([0, 10, 20])
    assert load(tlog(dialect, stamps=(0, 1, 1))).airspeed_mps == approx([0, 15])
    damaged = tlog(dialect).replace(struct.pack("<f", 10), struct.pack("<f", 11))
    assert load(damaged).airspeed_mps == approx([0, 20])
    with pytest.raises(InputError, match="backwards"):
        load(tlog(dialect, stamps=(0, 50, 1)))
    with pytest.raises(InputError, match=r"VFR_HUD\[1\].airspeed, VFR_HUD\[2\].airspeed"):
        load(tlog(dialect) + tlog(dialect, vehicle=2))


def test_a_log_without_airspeed_or_with_a_tables_settings(load):
    for empty in (dataflash(0), ulog(0)):
        with pytest.raises(InputError, match="holds no airspeed"):
            load(empty)
    with pytest.raises(InputError, match="`time_unit` is for tables"):
        load(ulog(), time_unit="s")


@pytest.mark.parametrize("log", [dataflash(), ulog(), tlog(mavlink_2)], ids=["bin", "ulg", "tlog"])
def test_a_log_cut_anywhere_gives_its_start_or_a_message(load, log, capfd):
    whole, loaded = load(log).pressure_pa.tolist(), 0
    for end in range(len(log)):
        try:
            part = load(log[:end]).pressure_pa.tolist()
        except InputError:
            continue
        loaded += 1
        assert part == whole[: len(part)]
    assert loaded
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"MATLAB 5.0 MAT-file, Platform: posix\0\0", "MATLAB"),
        (b"1.0 7 AIRSPEED 9 9\n1.1 7 AIRSPEED 9 9\n1.2 7 GPS_SOL 1 2 3\n", "Paparazzi"),
        (b'<!-- logged -->\n<configuration time_of_day="1" data_file="a.data">', "Paparazzi"),
        (b"H Product:Blackbox flight data recorder", "Blackbox"),
        (b"\x1f\x8b\x08\0", "compressed"),
    ],
)
def test_another_format_is_named(load, data, name):
    with pytest.raises(InputError, match=f"this is a {name}"):
        load(data)
