"""A flight as one screen that is redrawn."""

from collections import deque

import numpy as np
from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from host.airdata import calibrated_airspeed_mps
from host.flightlog import Event, Gap, Sample
from host.link.session import Session
from host.live.ground import ground_in_words
from host.live.lines import describe
from host.report.wording import REASONS, in_words

_STALE_S = 1.5  # longer than the slowest telemetry's period
_EVENTS_SHOWN = 8
_COLOURS = {"ok": "green", "degraded": "yellow", "suspect": "magenta", "failed": "red"}
_COLOURS |= {"no_fix": "bold yellow", "disagrees": "bold red"}


class View:
    def __init__(self, session: Session, probes: int, title: str) -> None:
        self.message = "i, Enter: inspect now    Ctrl-C: stop recording"
        self._session = session
        self._probes = probes
        self._title = title
        self._sample: Sample | None = None
        self._heard_s = session.now_s()
        self._events: deque[str] = deque(maxlen=_EVENTS_SHOWN)
        self._last_look: list[Text] = []

    def show(self, records: list[Sample | Event | Gap]) -> None:
        for record in records:
            if isinstance(record, Sample):
                self._sample, self._heard_s = record, self._session.now_s()
            else:
                self._events.append(describe(record, self._probes))
            if isinstance(record, Event) and record.name == "look_started":
                reason = in_words(record.value, REASONS)
                self._last_look = [Text(f"Last look, at {record.time_s:.0f} s: {reason}")]

    def __rich__(self) -> Group:
        title, sample = Text(self._title, style="dim"), self._sample
        if sample is None:
            return Group(title, Text("Waiting for the board to be armed."), self._link())
        events = Text("\n".join(list(self._events)))
        middle = (self._airspeed(sample), *self._ground(sample), _sensors(sample), _looks(sample))
        return Group(
            title,
            *middle,
            *self._last_look,
            self._link(),
            "",
            events,
            "",
            Text(self.message, style="dim"),
        )

    def _airspeed(self, sample: Sample) -> Text:
        silent_s = self._session.now_s() - self._heard_s
        if silent_s > _STALE_S:  # an old value must not pass for the present one
            return Text(f" NO DATA for {silent_s:.0f} s ", style="bold white on red")
        flag = (" VALID ", "black on green") if sample.valid else (" INVALID ", "bold white on red")
        if sample.known is False:
            flag = (" INVALID: UNKNOWN ", flag[1])
        true = "" if sample.tas_mps is None else f"  true {sample.tas_mps:.1f} m/s"
        return Text.assemble((f"Airspeed {sample.airspeed_mps:5.1f} m/s ", "bold"), flag, true)

    def _ground(self, sample: Sample) -> list[Text]:
        if sample.aiding is None or self._session.now_s() - self._heard_s > _STALE_S:
            return []
        return [Text(ground_in_words(sample), _COLOURS.get(sample.aiding, ""))]

    def _link(self) -> Text:
        heard, lost = self._session.lines_heard, self._session.lines_lost
        share = heard / max(heard + lost, 1)
        counts = f"{heard} lines heard, {lost} lost, {self._session.lines_damaged} damaged"
        return Text(f"Link {100 * share:.1f} %: {counts}")


def _sensors(sample: Sample) -> Table:
    table = Table("Probe", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Pa", "m/s", "Level", "Weight"):
        table.add_column(heading, justify="right", min_width=7)
    table.add_column("State")
    names = [*map(str, range(1, len(sample.states) + 1)), "Reference"]
    levels = [*(f"{level:.2f}" for level in sample.levels), ""]
    states = [*sample.states, "out" if sample.reference_out else "stowed"]
    if sample.pressures_pa[-1] is None:
        states[-1] += ", no reading"
    columns = zip(names, sample.pressures_pa, levels, sample.weights, states, strict=True)
    for name, pa, level, weight, state in columns:
        reading = ["-", "-"]
        if pa is not None:
            reading = [f"{pa:.1f}", f"{calibrated_airspeed_mps(np.array(pa)):.1f}"]
        table.add_row(name, *reading, level, f"{weight:.2f}", Text(state, _COLOURS.get(state, "")))
    return table


def _looks(sample: Sample) -> Text:
    if sample.next_look_s is None:
        coming = "none planned"
    elif sample.next_look_s > sample.mission_s:
        coming = f"in {_clock(sample.next_look_s - sample.mission_s)}"
    else:
        coming = "under way" if sample.reference_out else "due, waiting for faster air"
    return Text(
        f"Mission {_clock(sample.mission_s)}    Next inspection {coming}    "
        f"Looks left {sample.looks_left}"
    )


def _clock(duration_s: float) -> str:
    return f"{int(duration_s) // 60}:{int(duration_s) % 60:02}"
