"""PX4's ULog."""

from collections import defaultdict
from pathlib import Path
from typing import Any, BinaryIO

from host.recordings.ground import FIX_3D, GroundVelocity, fullest
from host.recordings.source import AutopilotLog, parsing

MARK = b"ULog\x01\x12\x35"
# The fields that are offered, by topic, the best first. Their names changed with PX4 1.13.
FIELDS = {
    "airspeed": ("indicated_airspeed_m_s",),
    "differential_pressure": (
        "differential_pressure_raw_pa",
        "differential_pressure_pa",
        "differential_pressure_filtered_pa",
    ),
    "airspeed_validated": ("calibrated_airspeed_m_s", "indicated_airspeed_m_s"),
}
_RECEIVERS = ("vehicle_gps_position", "sensor_gps")
_VELOCITY = ("vel_n_m_s", "vel_e_m_s", "vel_d_m_s")


def read_ulog(file: BinaryIO, path: str | Path) -> AutopilotLog:
    from pyulog import ULog

    log = AutopilotLog(path, "PX4 ULog")
    best: dict[str, dict[str, int]] = defaultdict(dict)  # by topic: each sensor's samples
    with parsing(path, "ULog"):
        ulog = ULog(file, [*FIELDS, *_RECEIVERS])
        log.ground = fullest(
            _ground(topic) for topic in ulog.data_list if topic.data.keys() >= set(_VELOCITY)
        )
        zero_pa = float(ulog.initial_parameters.get("SENS_DPRES_OFF", 0))
        for topic in ulog.data_list:
            names = _add(log, topic, zero_pa)
            if names and _is_a_sensor(topic):
                best[topic.name][names[0]] = len(topic.data["timestamp"])
    # PX4 logs some topics only once a second. The validated airspeed may be an estimate.
    measured = [best["airspeed"], best["differential_pressure"]]
    fastest = max(measured, key=lambda sensors: max(sensors.values(), default=0))
    log.suggested = list(fastest or best["airspeed_validated"])
    return log


def _add(log: AutopilotLog, topic: Any, zero_pa: float) -> list[str]:
    names = []
    for field in FIELDS.get(topic.name, ()):
        if field not in topic.data:
            continue
        names.append(f"{topic.name}[{topic.multi_id}].{field}")
        time_s, values, remarks = topic.data["timestamp"] / 1e6, topic.data[field], []
        if field == "differential_pressure_pa" and zero_pa:  # the older fields have it taken off
            values = values - zero_pa
            remarks = [f"PX4's zero, SENS_DPRES_OFF = {zero_pa:.1f} Pa, is taken off."]
        log.add(names[-1], "pa" if field.endswith("_pa") else "mps", time_s, values, *remarks)
    return names


def _ground(topic: Any) -> GroundVelocity:
    data = topic.data
    fixed = (data.get("fix_type", FIX_3D) >= FIX_3D) & (data.get("vel_ned_valid", 1) != 0)
    axes_mps = [data[field] for field in _VELOCITY]
    name = f"{topic.name}[{topic.multi_id}]"
    return GroundVelocity.from_axes(name, data["timestamp"] / 1e6, axes_mps, fixed)


def _is_a_sensor(topic: Any) -> bool:
    """PX4 publishes its analogue input whether or not anything is wired to it."""
    pressures = topic.data.get("differential_pressure_raw_pa")
    if pressures is None or "temperature" not in topic.data:
        return True
    return bool(pressures.min() < pressures.max() or topic.data["temperature"].max() > -273)
