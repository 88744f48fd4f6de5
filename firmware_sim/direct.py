"""A flight for long runs: the tape goes straight to the firmware's monitor, in this process."""

from firmware_sim.direct_rig import DirectRig
from firmware_sim.scenario import FAULT_PARTS, Fault, Scenario
from firmware_sim.tape import Tape
from host.errors import InputError
from host.flightlog import Event, FlightLog, Header, Sample
from host.link.survey import in_units
from host.rig import Rig
from host.schedule import Plan
from host.schedule.document import board_document
from onboard.aiding.fixes import Fixes
from onboard.documents import Document, RefusalError
from onboard.events import EventLog
from onboard.monitor.monitor import Monitor
from onboard.monitor.schedule.plan import Plan as BoardPlan
from onboard.rig import Rig as BoardRig
from onboard.units import BEAT_MS, RAILED

_DEVICE_FAULTS = (
    *("blocked", "lag", "ice", "freeze", "dropout", "rail", "actuator_jam"),
    *("heater_dead", "heater_loose"),
    *("gnss_stale", "gnss_late", "gnss_bunched", "gnss_clock_slip", "aiding_unplugged"),
)


def fly_direct(scenario: Scenario, plan: Plan, rig: Rig | None = None) -> FlightLog:
    """As `fly`, without chips, link or flash. A sample's pressures are the beat's last readings."""
    rig = rig or Rig()
    _refuse_what_needs_a_board(scenario)
    header = Header({"runtime": "cpython"}, rig.for_board(), board_document(plan), True, [])
    board_rig, events = BoardRig(Document(header.rig)), EventLog()
    outing_ms = board_rig.travel_ms + board_rig.settle_ms
    try:
        board_plan = BoardPlan(Document(header.plan), board_rig.probes, outing_ms)
    except RefusalError as refusal:
        raise InputError(f"the plan does not fit the rig: {refusal}") from None
    monitor = Monitor(board_rig, events)
    monitor.set_plan(board_plan)
    tape, log = Tape(scenario, rig), FlightLog(header)
    fixes = Fixes(monitor.add_fix) if rig.aiding else None
    devices = DirectRig(tape, scenario, rig, fixes)
    readings = devices.readings()
    arm_beat = round(1000 * scenario.arm_s / BEAT_MS)
    for beat in range(round(1000 * scenario.duration_s / BEAT_MS)):
        if beat == arm_beat:
            monitor.begin_mission(board_plan)
            events.record("armed")
            monitor.looks.replan()
        for _ in range(board_rig.samples_a_beat):
            samples_cpa = next(readings)
            monitor.add_samples(samples_cpa)
        if fixes:
            fixes.step()
        events.uptime_ms = devices.clock.now_us // 1000
        monitor.heater.sense(devices.heater.draws_current())
        monitor.decide(BEAT_MS)
        devices.actuator.drive(monitor.reference.commanded_out)
        devices.heater.drive(monitor.heater.on)
        while len(log.events) < events.count:
            _, uptime_ms, mission_ms, *what = events.entry(len(log.events))
            log.events.append(Event(uptime_ms / 1000, mission_ms / 1000, *what))  # type: ignore[arg-type]
        if beat >= arm_beat and not beat % board_rig.beats_a_record:
            heard = tape.hear(_sample(monitor, events.uptime_ms / 1000, tape, samples_cpa))
            log.samples += [record for record in heard if isinstance(record, Sample)]
    return log


def needs_a_board(fault: Fault) -> bool:
    return FAULT_PARTS[fault.kind] not in ("tape", "fixes") and fault.kind not in _DEVICE_FAULTS


def _refuse_what_needs_a_board(scenario: Scenario) -> None:
    for number, fault in enumerate(scenario.fault, 1):
        if needs_a_board(fault):
            raise InputError(
                f"{scenario.source}: fault {number}: {fault.kind} needs the emulated board; "
                "use `fly`"
            )


def _sample(monitor: Monitor, time_s: float, tape: Tape, samples_cpa: list[int]) -> Sample:
    probes, reference, ground = monitor.probes, monitor.reference, monitor.ground
    return Sample(
        time_s,
        monitor.mission_ms / 1000,
        round(tape.true_mps(time_s), 3),
        monitor.airspeed.speed_cms / 100,
        monitor.airspeed.valid,
        reference.commanded_out,
        monitor.looks.left(),
        [probe.shown for probe in probes],
        [cpa / 100 if cpa > RAILED else None for cpa in samples_cpa],
        [weight_milli / 1000 for weight_milli in monitor.airspeed.weights_milli],
        [probe.level_milli / 1000 for probe in probes],
        known=monitor.airspeed.known,
        aiding=ground.status if ground else None,
        ground_speed_mps=in_units(ground.speed_cms, 100) if ground else None,
        wind_north_mps=in_units(ground.wind_north_cms, 100) if ground else None,
        wind_east_mps=in_units(ground.wind_east_cms, 100) if ground else None,
        implied_mps=in_units(ground.implied_cms, 100) if ground else None,
        source=monitor.airspeed.source,
        doubt_mps=monitor.airspeed.doubt_cms / 100
        if monitor.airspeed.source == "estimate"
        else None,
    )
