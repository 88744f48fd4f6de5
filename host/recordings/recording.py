"""A recording of any format, as impact pressure against time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from host.airdata import calibrated_airspeed_mps
from host.arrays import Array
from host.errors import InputError
from host.files.problems import listed
from host.files.text import open_input
from host.progress import progress
from host.recordings import dataflash, tlog, ulog
from host.recordings.plausibility import pressure_warnings
from host.recordings.settings import RecordingSettings, Signal
from host.recordings.source import MAX_LOG_MEGABYTES, Series, Source
from host.recordings.table import BAROMETRIC_PA, TableSource
from host.recordings.units import AIR_UNITS, PASCALS, as_pressure_pa, ask_for_unit

MAX_AIRSPEED_MPS = 300
_MAX_PRESSURE_PA = float(as_pressure_pa(np.array(MAX_AIRSPEED_MPS), "mps"))
_NOTABLE_GAP = 3  # times the usual step


@dataclass(frozen=True)
class Recording:
    time_s: Array  # from 0
    pressure_pa: Array
    description: str  # what was chosen and found
    probes_pa: tuple[Array, ...] = ()  # at the same times, for each `probe` of the settings
    ground_mps: Array | None = None  # a row for each time: north, east, down; NaN without a fix

    @property
    def airspeed_mps(self) -> Array:
        """Calibrated, and negative where the pressure is."""
        return calibrated_airspeed_mps(self.pressure_pa)


@progress("Reading the recording")
def load_recording(path: str | Path, settings: RecordingSettings | None = None) -> Recording:
    """Reads a ULog, a DataFlash log, a tlog or a table. It refuses what it would have to guess."""
    settings = settings or RecordingSettings()
    source = _open(path, settings)
    has_air = settings.column is not None or not settings.probe
    missing = [*source.missing, *(_missing(source, settings, "[air]") if has_air else ())]
    missing += [ask for probe in settings.probe for ask in _missing(source, probe, "[[air.probe]]")]
    if missing:
        raise InputError(f"{path}: {'. Also, '.join(missing)}")
    probes = [_pressure(path, source, probe, "[[air.probe]]") for probe in settings.probe]
    air = [_pressure(path, source, settings, "[air]")] if has_air else []
    every = air + probes
    time_s = np.unique(np.concatenate([series.time_s for series in every]))
    pressures_pa = [np.interp(time_s, series.time_s, series.values) for series in every]
    pressure_pa = pressures_pa[0] if air else np.median(pressures_pa, axis=0)
    chosen = air[0].name if air else "the median of the probes"
    sentences = [
        f"Air from {Path(path).name}: {chosen}, {source.clock}.",
        *(f"Probe {number} feels {series.name}." for number, series in enumerate(probes, 1)),
        _extent(every[0].time_s, pressure_pa),
        *dict.fromkeys(remark for series in every for remark in series.remarks),
    ]
    own_pa = tuple(pressures_pa[len(air) :])
    ground_mps = None
    if ground := every[0].ground:
        ground_mps = ground.at(time_s)
        fixed = np.isfinite(ground_mps[:, 0]).mean()
        sentences.append(f"Ground velocity from {ground.name}, with a fix {fixed:.0%} of the time.")
    return Recording(time_s - time_s[0], pressure_pa, " ".join(sentences), own_pa, ground_mps)


def _open(path: str | Path, settings: RecordingSettings) -> Source:
    with open_input(path, MAX_LOG_MEGABYTES) as file:
        start = file.read(16)
        file.seek(0)
        if start.startswith(ulog.MARK):
            log = ulog.read_ulog(file, path)
        elif start.startswith((dataflash.BINARY_MARK, dataflash.TEXT_MARK)):
            log = dataflash.read_dataflash(path, start.startswith(dataflash.BINARY_MARK))
        elif tlog.is_tlog(start, path):
            log = tlog.read_tlog(file, path)
        else:
            return TableSource(path, settings)
    if not log.names:
        raise InputError(f"{path}: this {log.clock} holds no airspeed; name another recording")
    keys = ("time_column", "time_unit", "sheet")
    if needless := [f"`{key}`" for key in keys if getattr(settings, key) is not None]:
        verb, them = ("is", "it") if len(needless) == 1 else ("are", "them")
        raise InputError(
            f"{path}: {' and '.join(needless)} {verb} for tables, not for this {log.clock}; "
            f"remove {them}"
        )
    return log


def _pressure(path: str | Path, source: Source, signal: Signal, table: str) -> Series:
    """In pascals, and named for how it was read."""
    series = source.series(source.suggestions()[0] if signal.column is None else signal.column)
    unit = signal.unit or series.unit
    assert unit
    if len(series.time_s) < 2:
        raise InputError(f"{path}: {series.name} has fewer than two samples; name a longer one")
    with np.errstate(over="ignore"):
        values = series.values * signal.scale + signal.offset
        pressure_pa = as_pressure_pa(values, unit)
    if unit in PASCALS and np.median(pressure_pa) > BAROMETRIC_PA:
        raise InputError(
            f"{path}: {series.name} is about {np.median(pressure_pa) / 100:.0f} hPa, which is "
            f"barometric and not a Pitot's difference; set `column` or `unit` under {table}"
        )
    for index in np.flatnonzero(np.abs(pressure_pa) > _MAX_PRESSURE_PA)[:1]:
        raise InputError(
            f"{path}: {series.place(int(index))}: {values[index]:g} {unit} is beyond "
            f"{MAX_AIRSPEED_MPS} m/s; correct it, or `unit`, `scale` and `offset` under {table}"
        )
    remarks = (*series.remarks, *pressure_warnings(series, pressure_pa, signal, unit))
    scaled = f" x {signal.scale:g}" * (signal.scale != 1)
    shifted = f" {'-' if signal.offset < 0 else '+'} {abs(signal.offset):g}" * bool(signal.offset)
    name = f"{series.name}{scaled}{shifted} in {unit}"
    return replace(series, name=name, unit="pa", values=pressure_pa, remarks=remarks)


def _missing(source: Source, signal: Signal, table: str) -> list[str]:
    """The settings that this signal still needs, so that one message can ask for them all."""
    found: Sequence[str | int] = source.suggestions() if signal.column is None else [signal.column]
    choices, asks = found or source.names, []
    if len(found) != 1:
        why = "several columns could be the air" if found else "no name says airspeed or pressure"
        each = "; or give each an [[air.probe]] with its `column`" if found else ""
        asks.append(f"{why}; set `column` under [air] to one of: {listed(map(str, choices))}{each}")
    if not (signal.unit or all(map(source.unit, choices))):
        asks.append(ask_for_unit(found, f"`unit` under {table}", AIR_UNITS))
    return asks


def _extent(time_s: Array, pressure_pa: Array) -> str:
    steps_s = np.diff(time_s)
    usual_s, longest_s = np.median(steps_s[steps_s >= steps_s.mean() / 100]), steps_s.max()
    slowest, fastest = calibrated_airspeed_mps(np.array([pressure_pa.min(), pressure_pa.max()]))
    gaps = f", with gaps to {longest_s:.2g} s" * bool(longest_s > _NOTABLE_GAP * usual_s)
    return (
        f"It lasts {time_s[-1] - time_s[0]:.1f} s at {1 / usual_s:.3g} Hz{gaps}, "
        f"from {slowest:.1f} to {fastest:.1f} m/s."
    )
