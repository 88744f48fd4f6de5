"""Forwarding the airspeeds to a ground station, as MAVLink 2 `AIRSPEED` messages."""

import io
import math
import re
from contextlib import redirect_stdout, suppress

import numpy as np
from pymavlink import mavutil
from pymavlink.dialects.v20 import common

from host.airdata import calibrated_airspeed_mps, impact_pressure_pa
from host.errors import InputError
from host.flightlog import Sample

_NETWORK_URL = re.compile(r"(udp|udpout|udpin|udpbcast|tcp|tcpin):(?://)?([\w.-]+:\d{1,5})")
_SERIAL_URL = re.compile(r"(/dev/[\w./-]+|COM\d+),(\d+)")
_UNKNOWN_TEMPERATURE = 0x7FFF
_UNHEALTHY, _IN_USE = 1, 2
_SYSTEM = 1


class Forwarder:
    """Id 0 is the monitor's airspeed, and ids from 1 are the fixed probes."""

    def __init__(self, url: str) -> None:
        try:
            with redirect_stdout(io.StringIO()):  # pymavlink prints its retries
                self._connection = _open(url)
        except (OSError, OverflowError) as error:
            raise InputError(f"--mavlink {url}: {error}; check the address") from None
        self._link = common.MAVLink(self._connection, _SYSTEM, common.MAV_COMP_ID_PERIPHERAL)
        self._beaten_second = -1

    def send(self, sample: Sample) -> None:
        with suppress(OSError):  # a ground station that has gone must not stop the log
            self._connection.recv(4096)  # a listening URL learns its peer from this
            if int(sample.time_s) != self._beaten_second:  # stations ignore a silent component
                self._beaten_second = int(sample.time_s)
                kinds = common.MAV_TYPE_GENERIC, common.MAV_AUTOPILOT_INVALID
                self._link.heartbeat_send(*kinds, 0, 0, common.MAV_STATE_ACTIVE)
            fused_pa = float(impact_pressure_pa(np.array(sample.airspeed_mps)))
            self._airspeed(0, fused_pa, _IN_USE if sample.valid else _UNHEALTHY, sample)
            for index, state in enumerate(sample.states):
                flags = _IN_USE if sample.weights[index] else 0
                flags |= _UNHEALTHY if state in ("suspect", "failed") else 0
                self._airspeed(index + 1, sample.pressures_pa[index], flags, sample)

    def close(self) -> None:
        self._connection.close()

    def _airspeed(self, number: int, pa: float | None, flags: int, sample: Sample) -> None:
        celsius = sample.temperature_c
        pa = math.nan if pa is None else pa
        self._link.airspeed_send(
            id=number,
            airspeed=float(calibrated_airspeed_mps(np.array(pa))),
            temperature=_UNKNOWN_TEMPERATURE if celsius is None else round(100 * celsius),
            raw_press=pa / 100,  # hectopascals
            flags=flags,
        )


def _open(url: str) -> mavutil.mavfile:
    """pymavlink would take any other text for a file to write or a program to run."""
    if network := _NETWORK_URL.fullmatch(url):
        return mavutil.mavlink_connection(":".join(network.groups()), input=False, retries=0)
    if device := _SERIAL_URL.fullmatch(url):
        return mavutil.mavserial(device[1], int(device[2]))
    raise InputError(f"--mavlink {url}: give one like udpout:127.0.0.1:14550 or /dev/ttyUSB0,57600")
