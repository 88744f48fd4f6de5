"""The board as a whole: its rig, plan, monitor and stored state, and what may change when."""

import gc

from onboard import heap, store
from onboard.bench.survey import Survey
from onboard.bench.zeroing import Zeroing
from onboard.calibration import Calibration
from onboard.documents import Document, RefusalError
from onboard.drivers.parts import release_pins
from onboard.events import EventLog
from onboard.hardware import Hardware
from onboard.indicator import Indicator
from onboard.keeper import Keeper
from onboard.marks import set_up
from onboard.monitor.monitor import Monitor
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.tables import OK
from onboard.restart import Watchdog
from onboard.rig import Rig, default_rig
from onboard.telemetry import Telemetry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.aiding.source import Source
    from onboard.output import can_sender, sender

# The files of the rig and the plan that a start tries, until it succeeds. With none, it only waits
# for an upload.
_STARTS = (("rig", "plan"), ("rig", ""), ("", ""))
_ROOM_BYTES = 8192  # must be left for the link, the bench and the recorder
_MARGIN_BYTES = 4096  # an upload has to do without these, so that a start will surely manage


class Board:
    def __init__(self, events: EventLog, is_bare: bool = False) -> None:
        self.events = events
        self.plan: Plan | None = None
        self.plan_crc = 0
        self.monitor: Monitor
        self.telemetry: Telemetry
        self.knows_its_rig = True  # unless one is stored, and had to be left out
        self.obstacle = "crashes"  # why it was
        self.output: sender.Sender | can_sender.CanSender | None = None
        self.aiding: Source | None = None
        self.bench: Zeroing | Survey | None = None
        self.zero_outcome = "none"
        self.survey_findings = ""
        self.longest_loop_us = self.mean_loop_us = self.free_bytes = 0
        self.watchdog = Watchdog()
        self._calibration = Calibration()
        self.keeper = Keeper(events, self._calibration)
        self._modules = heap.Modules()
        self._start(_STARTS[-1:] if is_bare else _STARTS)
        if not self.monitor.armed():
            self.keeper.mend()

    def sample(self) -> None:
        hardware = self.hardware
        hardware.sample()
        self.monitor.add_samples(hardware.samples_cpa)
        if self.output is not None:
            self.output.blend.add_samples(hardware.samples_cpa)
        if self.bench is not None:
            self.bench.add_samples(hardware.raw_cpa)

    def begin_beat(self, elapsed_ms: int) -> None:
        if self.monitor.heater.on:
            self.monitor.heater.sense(self.hardware.heater_draws_current())
        self.monitor.begin_beat(
            elapsed_ms, self.hardware.reference_at_end(), self.bench is not None
        )

    def finish_beat(self) -> None:
        self.monitor.finish_beat()
        if self.bench is not None and self.bench.close_beat():
            finished, self.bench = self.bench, None
            if isinstance(finished, Zeroing):
                self._finish_zeroing(finished)
            else:
                self.survey_findings = finished.findings()
        if self.knows_its_rig:  # or its pins might be wired to anything
            self.hardware.move_reference(self.reference_out())
        self.hardware.heat_reference(self.monitor.heater.on)
        if self.output is not None:
            self.output.blend.follow_beat()
        self._indicator.show(self.monitor.airspeed.known, self.monitor.armed(), bool(self.plan))

    def reference_out(self) -> bool:
        if self.bench is not None:
            return self.bench.reference_out and self.rig.has_reference
        return self.monitor.reference.commanded_out

    def feels_flight(self) -> bool:
        """Armed or not, an autopilot may then be flying on the output, be it only the estimate."""
        airspeed = self.monitor.airspeed
        return airspeed.known and airspeed.speed_cms >= self.rig.limits.min_speed_cms

    def may_halt(self) -> bool:
        """For as long as the flash takes to erase."""
        return self.bench is None and not self.monitor.armed() and not self.feels_flight()

    def step_aiding(self) -> None:
        if self.aiding is not None:
            self.aiding.step()
            date_min = self.aiding.fixes.take_date_min(self.monitor.armed())
            if date_min:
                self.events.record("date", 0, date_min)

    def gather_telemetry(self) -> Telemetry:
        hardware = self.hardware
        self.telemetry.gather(
            self.events.uptime_ms, self.reference_out(), hardware.static_pa, hardware.temperature_cc
        )
        return self.telemetry

    def install(self, name: str) -> None:
        """Puts the uploaded plan or rig in force, and only then in the old one's place. So a
        refusal or a power cut leaves the old one."""
        self.keeper.save()
        old_crc, is_reloaded = self.rig.crc, False
        if name == "plan":
            self._require_rig()
        try:
            if name == "rig" or not self._try_plan():
                is_reloaded = True
                self._unload()
                with_rig = ((store.UPLOAD, "plan"), (store.UPLOAD, ""))
                gc.collect()
                margin = heap.hold(_MARGIN_BYTES)
                try:
                    self._load_first(with_rig if name == "rig" else (("rig", store.UPLOAD),))
                finally:
                    margin.clear()
            is_reloaded = True
            store.rename(store.UPLOAD, name)
        except Exception as error:
            failure = error
        else:
            if self.rig.crc != old_crc:
                self._recalibrate(True)
            return
        if is_reloaded:
            self._unload()
            self._start(_STARTS if old_crc or store.size("rig") is None else _STARTS[-1:])
        raise RefusalError(_reason(name, failure))

    def start_zeroing(self, forced: bool) -> None:
        if not isinstance(self.bench, Zeroing):
            self.require_idle()
            self._require_rig()
            self.bench = Zeroing(self.rig, forced)
            self.zero_outcome = "running"

    def start_survey(self, deployed_beats: int) -> None:
        if not isinstance(self.bench, Survey):
            self.require_idle()
            self._require_rig()
            self.bench = Survey(self.rig, self.hardware, deployed_beats)
            self.survey_findings = ""
            self.longest_loop_us = 0  # uploads and zeros have waited for the flash; flight won't

    def learn_gains(self, gains_milli: list[int]) -> None:
        self.require_idle()
        self._calibration.learn_gains(self.rig, gains_milli)
        self._recalibrate(True)

    def uncalibrated(self) -> list[int]:
        """The numbers of the sensors that are new since the last calibration."""
        return [n for n, s in enumerate(self.rig.sensors, 1) if self._calibration.is_due(s)]

    def replace_probe(self, number: int) -> None:
        """The reference is the last."""
        self.require_idle()
        if not 1 <= number <= len(self.rig.sensors):
            raise RefusalError("the rig has %d fixed probes" % self.rig.probes)
        if number > self.rig.probes:
            self.require_reference()
            self.monitor.renew_reference()
        else:
            self.monitor.verdicts.set_probe(number - 1, OK, 0)
        if number not in self._calibration.replaced:
            self._calibration.replaced.append(number)
        self._calibration.forget(self.rig.sensors[number - 1])
        self._recalibrate(True)

    def arm(self, by_switch: bool = False, patiently: bool = False) -> bool:
        """Patiently, it first erases room for the recording, a block to a call: False means call
        again. Once the aircraft moves it waits no longer."""
        monitor = self.monitor
        if monitor.armed():
            return True
        self.require_idle()
        plan = self.require_plan()
        new = self._calibration.replaced
        unzeroed = [sensor.zero_cpa is None for sensor in self.rig.sensors]
        if all(unzeroed[:-1]) or any(none and n in new for n, none in enumerate(unzeroed, 1)):
            raise RefusalError("a probe has no zero; run `pitotwatch zero` in still air")
        if self.keeper.make_room(patiently and not self.feels_flight()):
            return False
        first_event = self.events.count
        monitor.begin_mission(plan)
        self.events.record("armed", 0, self.keeper.flight + 1)
        while self._calibration.replaced:  # told now, so that the flight's log has it
            self.events.record("replaced", self._calibration.replaced.pop(0))
        monitor.looks.replan()
        self.keeper.begin_flight(first_event, by_switch)
        return True

    def disarm(self) -> None:
        if self.monitor.armed():
            self.monitor.end_mission()
            self.events.record("disarmed")
            self.keeper.end_flight()
            self.watchdog.relax()

    def require_plan(self) -> Plan:
        if self.plan is None:
            raise RefusalError("the board has no plan; run `pitotwatch upload PLAN`")
        return self.plan

    def require_reference(self) -> None:
        if not self.rig.has_reference:
            raise RefusalError("its rig has no reference, and so makes no looks")

    def require_idle(self) -> None:
        if self.monitor.armed():
            raise RefusalError("the board is armed; run `pitotwatch disarm` first")
        if self.bench is not None or self.monitor.reference.commanded_out:
            raise RefusalError("the reference is in use; try again in a few seconds")

    def _require_rig(self) -> None:
        if not self.knows_its_rig:
            raise RefusalError("it cannot use its stored rig; upload one with --rig")

    def _start(self, tries: tuple[tuple[str, str], ...]) -> None:
        self._load_first(tries)
        if not self.knows_its_rig:
            self.events.record("store_unusable", 0, "rig")
        if self.plan is None and store.size("plan") is not None:
            self.events.record("store_unusable", 0, "plan")

    def _load_first(self, tries: tuple[tuple[str, str], ...]) -> None:
        """Whatever goes wrong, be it the memory or a bug, it goes on to the next try."""
        for files in tries:
            self.watchdog.feed()
            gc.collect()
            try:
                self._load(files[0], files[1])
                self._connect_ports(self.rig)  # into the heap that the set-up's code has left
                if files[0]:
                    heap.hold(_ROOM_BYTES).clear()
                return
            except Exception as error:
                if files is tries[-1]:
                    raise
                self.obstacle = type(error).__name__
            self._unload()

    @set_up
    def _load(self, rig_file: str, plan_file: str) -> None:
        self._load_files(rig_file, plan_file)

    def _load_files(self, rig_file: str, plan_file: str) -> None:
        """Each collection lets what comes next fill the gaps, and so leaves room in one piece."""
        is_stored = rig_file and store.size(rig_file) is not None
        self.knows_its_rig = bool(is_stored) or store.size("rig") is None
        rig = Rig(*store.read(rig_file)) if is_stored else Rig(Document(default_rig()))
        # Reading a plan needs long pieces of the heap, so it goes first.
        plan, plan_crc = _read_plan(plan_file, rig) if plan_file else (None, 0)
        gc.collect()
        self._adopt_rig(rig)
        if plan is not None:
            plan.schedule(self.events)  # loads now what arming will need
            self._adopt_plan(plan, plan_crc)
        try:
            content = store.load("state")
            if content is not None:
                self.keeper.load_state(content)
        except RefusalError:
            self.events.record("store_unusable", 0, "state")
            store.set_aside("state")
        self._calibration.apply(rig)

    def _unload(self) -> None:
        """Gives up all the heap and the pins that the rig and the plan have taken."""
        self.plan, self.plan_crc = None, 0
        self.output = self.aiding = self.monitor = self.telemetry = None  # type: ignore[assignment]
        self.keeper.follow(None, None, None)  # type: ignore[arg-type]
        self._modules.unload_later_ones()
        release_pins()

    def _try_plan(self) -> bool:
        """False unless there is plainly room for it, even beside the old one."""
        gc.collect()
        try:
            plan, crc = _read_plan(store.UPLOAD, self.rig)
            if plan is None:
                return False
            plan.schedule(self.events)
            heap.hold(_ROOM_BYTES + _MARGIN_BYTES).clear()
        except MemoryError:
            return False
        self._adopt_plan(plan, crc)
        return True

    def _adopt_plan(self, plan: Plan, crc: int) -> None:
        self.plan, self.plan_crc = plan, crc
        self.monitor.set_plan(plan)
        self.keeper.set_plan(plan)

    def _adopt_rig(self, rig: Rig) -> None:
        self.hardware = Hardware(rig, self.events)
        self.rig: Rig = rig
        self.monitor = Monitor(rig, self.events)
        self.telemetry = Telemetry(rig, self.monitor)
        self.keeper.follow(rig, self.monitor, self.telemetry)

    def _connect_ports(self, rig: Rig) -> None:
        self._indicator = Indicator(rig)
        if rig.document.has("output"):
            gc.collect()
            self.output = self._connect_output(rig.document.table("output"))
        if rig.aiding is not None:
            gc.collect()
            self.aiding = self._connect_aiding(rig.aiding, rig.limits.max_speed_cms)
        if rig.crc:
            rig.forget_document()

    def _connect_output(self, settings: Document) -> "sender.Sender | can_sender.CanSender":
        from onboard.output.blend import Blend

        if settings.word("protocol", ("msp", "dronecan")) == "msp":
            from onboard.output.sender import Sender

            return Sender(settings, self.monitor.airspeed, Blend(self.monitor))
        from onboard.output.can_sender import CanSender

        return CanSender(settings, self.monitor.airspeed, Blend(self.monitor))

    def _connect_aiding(self, settings: Document, max_speed_cms: int) -> "Source":
        from onboard.aiding.fixes import Fixes

        fixes = Fixes(self.monitor.add_fix)
        if settings.word("source", ("ubx", "mavlink")) == "ubx":
            from onboard.aiding.receiver import Receiver

            return Receiver(settings, fixes)
        from onboard.aiding.autopilot import Autopilot

        return Autopilot(settings, fixes, self.monitor.airspeed, self.events, max_speed_cms)

    def _recalibrate(self, moves_the_siting: bool) -> None:
        self.monitor.forget_corrections(moves_the_siting)
        self._calibration.apply(self.rig)
        self.keeper.save()

    def _finish_zeroing(self, zeroing: Zeroing) -> None:
        ground = self.monitor.ground
        objection = zeroing.objection(ground.speed_cms if ground else 0)
        self.zero_outcome = objection or "done"
        if objection:
            self.events.record("zero_refused", 0, objection)
            return
        for index, zero_cpa in enumerate(zeroing.zeros_cpa):
            if zero_cpa is not None:
                self._calibration.zeros_cpa[self.rig.sensors[index].place] = zero_cpa
                self.events.record("zeroed", index + 1, zero_cpa)
        self._recalibrate(False)


def _read_plan(file: str, rig: Rig) -> tuple[Plan | None, int]:
    """With its CRC."""
    if store.size(file) is None:
        return None, 0
    document, crc = store.read(file)
    gc.collect()
    return Plan(document, rig.probes, rig.travel_ms + rig.settle_ms), crc


def _reason(name: str, error: Exception) -> str:
    if isinstance(error, RefusalError):
        return str(error.args[0])
    if not isinstance(error, MemoryError):
        return "it cannot use this %s: %r" % (name, error)
    mend = "plan fewer looks, or fixed dates" if name == "plan" else "leave a part out"
    return "its memory is too small for this %s; %s, or use a Pico that is not a W" % (name, mend)
