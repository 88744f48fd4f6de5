"""What the air and the faults do to each sensor, sample by sample."""

import numpy as np
from numpy.typing import NDArray

from firmware_sim.board.wire import TAPE_BLOCK_FRAMES
from firmware_sim.scenario import FAULT_PARTS, Fault, Scenario
from host.airdata import calibrated_airspeed_mps, impact_pressure_pa
from host.errors import InputError
from host.recordings import load_recording
from host.rig import Rig
from host.rig.parts import ONE_PSI_PA
from host.schedule import load_mission

Array = NDArray[np.float64]
_PA_A_METRE = 12.0
_POWER_CUT_S = 0.1
_FOR_EVER_S = 1e9
GUST_TIME_S = 2.0  # correlation time of the turbulence
_FULL_GUSTS_MPS = 5.0  # below this speed the gusts fade, so that rest is still


class Tape:
    """Endless: after the scenario's last point the air stays as it was."""

    def __init__(self, scenario: Scenario, rig: Rig) -> None:
        self._scenario = scenario
        self._rig = rig
        self._frame_s = 1 / rig.sample_hz
        self._sensors = len(rig.probe) + 1
        offsets, self._gusts, self._noise = np.random.default_rng(scenario.seed).spawn(3)
        self._offsets_pa = offsets.uniform(-1, 1, self._sensors) * scenario.sensors.max_offset_pa
        # A more sensitive part has a smaller offset.
        self._offsets_pa *= [min(sensor.range_pa / ONE_PSI_PA, 1) for sensor in rig.sensors]
        self._gust = 0.0
        self._true_mps: list[Array] = []
        self.description = ""
        self._probes_pa: tuple[Array, ...] = ()  # of the probes that have a recording of their own
        air, folder = scenario.air, scenario.source.parent
        if len(air.probe) > len(rig.probe):
            raise InputError(
                f"{scenario.source}: the trace feeds {len(air.probe)} probes and the rig has "
                f"{len(rig.probe)}; name a rig that matches with --rig"
            )
        if air.trace:
            recording = load_recording(folder / air.trace, air)
            self._times_s, self._values = recording.time_s, recording.pressure_pa
            self._probes_pa, self.description = recording.probes_pa, recording.description
            if scenario.duration_s > recording.time_s[-1] + 1:
                self.description += " After its end the air stays as it was."
        else:
            self._times_s, self._values = np.array(air.points, dtype=float).T.copy()
        self._heights = np.array(air.height_points, dtype=float).T.copy()
        self._columns = [self._columns_of(f, n) for n, f in enumerate(scenario.fault, 1)]
        self._missions = {
            f.mission: load_mission(folder / f.mission).drawn(scenario.seed)
            for f in scenario.fault
            if f.mission
        }
        for name, mission in self._missions.items():
            if mission.probes != len(rig.probe):
                raise InputError(
                    f"{scenario.source}: {name} wears {mission.probes} probes and the rig has "
                    f"{len(rig.probe)}; name a rig that matches with --rig"
                )

    def true_mps(self, time_s: float) -> float:
        block, frame = divmod(int(time_s / self._frame_s), TAPE_BLOCK_FRAMES)
        if block >= len(self._true_mps):
            block, frame = -1, -1
        return max(float(self._true_mps[block][frame]), 0.0)

    def next_block(self) -> bytes:
        first = len(self._true_mps) * TAPE_BLOCK_FRAMES
        time_s = np.arange(first, first + TAPE_BLOCK_FRAMES, dtype=np.float64) * self._frame_s
        speeds_mps = self._air_mps(time_s)
        self._true_mps.append(speeds_mps[:, -1].copy())
        # A sensor that the rig corrects by a gain is one that is off by its inverse.
        gains = np.ones_like(speeds_mps) / [sensor.gain for sensor in self._rig.sensors]
        added_pa = self._noise.normal(
            self._offsets_pa, self._scenario.sensors.noise_pa, gains.shape
        )
        polarities = np.array([sensor.polarity for sensor in self._rig.sensors])
        for fault, columns in zip(self._scenario.fault, self._columns, strict=True):
            strength = _strength(fault, time_s)[:, None]
            if fault.kind == "wear":
                speeds_mps[:, columns] *= 1 - strength * self._wear(fault, time_s)[:, columns]
            elif fault.kind == "gain":
                gains[:, columns] *= 1 + strength * ((fault.value or 0) - 1)
            elif fault.kind == "offset":
                added_pa[:, columns] += strength * (fault.value or 0) * polarities[columns]
        frames = np.stack([impact_pressure_pa(speeds_mps) * gains, added_pa], axis=2)
        height_m = np.interp(time_s, *self._heights)
        rows = np.column_stack([frames.reshape(len(time_s), -1), _PA_A_METRE * height_m])
        return rows.astype(np.float32).tobytes()

    def device_faults(self) -> list[tuple[str, str, int, int, float | None]]:
        """The faults that are not on the tape: part, kind, start and end in microseconds, value."""
        windows = []
        for fault, columns in zip(self._scenario.fault, self._columns, strict=True):
            part = FAULT_PARTS[fault.kind]
            brief = fault.kind == "reset"
            end_s = fault.end_s or (fault.start_s + _POWER_CUT_S if brief else _FOR_EVER_S)
            span_us = round(1e6 * fault.start_s), round(1e6 * end_s)
            if part != "tape":
                names = map(str, columns) if part == "sensor" else [part]
                windows += [(name, fault.kind, *span_us, fault.value) for name in names]
        return windows

    def _air_mps(self, time_s: Array) -> Array:
        """A column for each sensor. The last, the reference's, is the true air."""
        air = self._scenario.air
        values = np.interp(time_s, self._times_s, self._values)
        mean_mps = calibrated_airspeed_mps(values) if air.trace else values
        memory = float(np.exp(-self._frame_s / GUST_TIME_S))
        gusts = self._gusts.normal(0, np.sqrt(1 - memory**2), len(time_s)).tolist()
        for index, kick in enumerate(gusts):
            self._gust = gusts[index] = memory * self._gust + kick
        size_mps = air.turbulence_mps * np.clip(mean_mps / _FULL_GUSTS_MPS, 0, 1)
        speeds_mps = np.repeat(mean_mps[:, None], self._sensors, axis=1)
        for column, own_pa in enumerate(self._probes_pa):
            speeds_mps[:, column] = calibrated_airspeed_mps(
                np.interp(time_s, self._times_s, own_pa)
            )
        return np.asarray(speeds_mps + (size_mps * np.array(gusts))[:, None], dtype=float)

    def _wear(self, fault: Fault, time_s: Array) -> Array:
        """The share by which each probe reads low."""
        mission = self._missions[fault.mission or ""]
        step = np.clip((time_s - self._scenario.arm_s) // mission.step_s, 0, mission.steps)
        levels: Array = mission.levels[step.astype(int)]
        return (levels * self._rig.limits.level_scale).clip(max=1)

    def _columns_of(self, fault: Fault, number: int) -> list[int]:
        fixed = self._sensors - 1
        allowed = [*range(1, fixed + 1), *([] if fault.kind == "wear" else ["reference"])]
        for probe in fault.probes or ():
            if probe not in allowed:
                raise InputError(
                    f"{self._scenario.source}: fault {number}: probes: {probe!r} is not among "
                    f"{allowed}; name one of those, or another rig with --rig"
                )
        return sorted({allowed.index(probe) for probe in fault.probes or allowed[:fixed]})


def _strength(fault: Fault, time_s: Array) -> Array:
    """From 0, before and after the fault, to 1 at the end of its ramp."""
    active = (time_s >= fault.start_s) & (time_s < (fault.end_s or np.inf))
    ramp = np.minimum((time_s - fault.start_s) / fault.ramp_s, 1) if fault.ramp_s else 1.0
    return np.where(active, ramp, 0.0)
