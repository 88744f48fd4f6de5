"""The ground velocity beside the air, in each format."""

import struct

import numpy as np
import pytest
from pymavlink.dialects.v10 import common as mavlink_1
from pymavlink.dialects.v20 import common as mavlink_2
from pytest import approx

SECONDS = range(12)
FIX = [3] * 3 + [1] * 6 + [4] * 3
VELOCITY = [-12, 16, -2]


def table(header="vn_mps,ve_mps,vd_mps", cells="-12,16,-2"):
    blank = "," * cells.count(",")
    rows = [f"{s},20,{cells if FIX[s] >= 3 else blank}" for s in SECONDS]
    return "\n".join([f"time_s,airspeed_mps,{header}", *rows]).encode()


def dataflash(fields="TimeUS,I,Status,Spd,GCrs,VZ", times="{}000000, 0"):
    lines = [
        "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns",
        "FMT, 90, 15, ARSP, Qf, TimeUS,Airspeed",
        f"FMT, 91, 25, GPS, QIBfff, {fields}",
    ]
    for s in SECONDS:
        lines += [f"ARSP, {s}000000, 20", f"GPS, {times.format(s)}, {FIX[s]}, 20, 126.87, -2"]
    return "\n".join([*lines, ""]).encode()


def ulog():
    def message(kind, body):
        return struct.pack("<H", len(body)) + kind + body

    log = b"ULog\x01\x12\x35\x01" + bytes(8)
    log += message(b"F", b"airspeed:uint64_t timestamp;float indicated_airspeed_m_s;")
    axes = b"float vel_n_m_s;float vel_e_m_s;float vel_d_m_s;"
    log += message(b"F", b"sensor_gps:uint64_t timestamp;" + axes + b"uint8_t fix_type;")
    for instance, number, topic in (
        (0, 0, b"airspeed"),
        (0, 1, b"sensor_gps"),
        (1, 2, b"sensor_gps"),
    ):
        log += message(b"A", struct.pack("<BH", instance, number) + topic)
    for s in SECONDS:
        log += message(b"D", struct.pack("<HQf", 0, s * 10**6, 20))
        log += message(b"D", struct.pack("<HQ3fB", 1, s * 10**6, 0, 0, 0, 0))  # a dead receiver
        log += message(b"D", struct.pack("<HQ3fB", 2, s * 10**6, *VELOCITY, FIX[s]))
    return log


def tlog(dialect, vehicle=1, velocity=VELOCITY):
    link, log = dialect.MAVLink(None, vehicle), b""
    for s in SECONDS:
        for message in (
            link.gps_raw_int_encode(0, FIX[s], *[0] * 8),
            link.global_position_int_encode(*[0] * 5, *[100 * mps for mps in velocity], 0),
            link.vfr_hud_encode(20, *[0] * 5),
        ):
            log += (17 * 10**14 + s * 10**6).to_bytes(8) + message.pack(link)
    return log


LOGS = {
    "table": table(),
    "other names": table("Vel D (km/h),GPS VE (m/s),vel_n_m_s", "-7.2,16,-12"),
    "dataflash": dataflash(),
    "old dataflash": dataflash("TimeMS,T,Status,Spd,GCrs,VZ", "400000000, {}000"),
    "ulog": ulog(),
    "mavlink 1": tlog(mavlink_1),
    "mavlink 2": tlog(mavlink_2),
}


@pytest.mark.parametrize("name", LOGS)
def test_the_velocity_is_read_and_is_unknown_without_a_fix(load, name):
    recording = load(LOGS[name])
    expected = np.where(np.array(FIX)[:, None] >= 3, VELOCITY, np.nan)
    assert recording.ground_mps == approx(expected, abs=0.01, nan_ok=True)
    assert "a fix 50% of the time" in recording.description


def test_each_vehicle_has_its_own(load):
    both = tlog(mavlink_2) + tlog(mavlink_2, 2, [1, 2, 3])
    assert load(both, column="VFR_HUD[1].airspeed").ground_mps[0] == approx(VELOCITY)
    assert load(both, column="VFR_HUD[2].airspeed").ground_mps[0] == approx([1, 2, 3])


def test_a_table_may_lack_the_vertical_but_not_the_unit(load):
    level = load(table("vn_mps,ve_mps", "-12,16"))
    assert level.ground_mps[0] == approx([-12, 16, 0])
    assert "taken as level" in level.description
    assert load(table("vn,ve,vd")).ground_mps is None
