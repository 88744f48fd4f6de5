from dataclasses import replace

import pytest

from host.cli.flight_summary import print_proof, print_summary
from host.flightlog import Event, FlightLog, Header, Sample
from host.report import judge_flight
from host.report.flight import Flight
from host.report.wording import describe


def look(time_s, levels=(0, 0), outcome="judged", reason="planned", also=()):
    told = [("level", probe, round(1000 * level)) for probe, level in enumerate(levels, 1)]
    told += [*also, ("look_ended", 0, outcome)]
    return [event(time_s - 2, "look_started", 0, reason), *(event(time_s, *each) for each in told)]


def event(time_s, name, probe=0, value=0):
    return Event(time_s, time_s, name, probe, value)


def flown(seconds, *events, ground_s=0, **plan):
    """A real flight at 1 Hz, so without the truth."""
    plan |= {"degraded_milli": 300, "failed_milli": 700, "look_budget": 12}
    cruise = Sample(0, 0, None, 22, True, False, 9, ["ok"] * 2, [300, 300, 0], [1, 1, 0], [0, 0])
    parked = replace(cruise, airspeed_mps=0, valid=False, pressures_pa=[0, 0, 0])
    samples = [
        replace(parked if time_s < ground_s else cruise, time_s=time_s, mission_s=time_s)
        for time_s in range(seconds)
    ]
    header = Header({}, {"probes": [{}, {}], "telemetry_hz": 1}, plan, False, [])
    return FlightLog(header, samples, [each for group in events for each in group])


def test_a_flight_that_outlasts_its_looks_is_not_good(capsys):
    log = flown(700, look(140), look(300))
    verdict = judge_flight(log)
    assert (verdict.status, verdict.longest_without_proof_s) == ("caution", 400)
    assert verdict.headline.endswith("Nothing checked the probes in the last 400 s.")
    print_proof(log)
    assert "without proof was 400.0 s, from 300.0 s to the end" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("seconds", "plan", "status"),
    [
        (320, {}, "good"),
        (400, {}, "caution"),
        (400, {"longest_gap_ms": 180_000}, "good"),
        (320, {"longest_gap_ms": 120_000}, "caution"),
    ],
)
def test_the_plans_longest_gap_is_the_measure(seconds, plan, status):
    verdict = judge_flight(flown(seconds, look(140), look(300), **plan))
    assert (verdict.status, verdict.longest_without_proof_s) == (status, 160)


@pytest.mark.parametrize(
    "second",
    [
        look(200, (), "too_slow"),
        look(200, (), "no_budget"),
        look(200, (), "conflict"),
        look(200, (0,), also=[("conflict", 3, "reads_low")]),
    ],
)
def test_only_a_believed_reference_is_proof(second):
    assert judge_flight(flown(400, look(10), second, look(390))).longest_without_proof_s == 380


def test_the_ground_needs_no_proof_but_a_gap_in_the_log_does():
    log = flown(1000, look(905, reason="takeoff"), look(990, reason="gap"), ground_s=900)
    verdict = judge_flight(log)
    assert (verdict.status, verdict.longest_without_proof_s) == ("good", 85)
    assert "2 planned, 0 unplanned" in verdict.findings[-1]
    gapped = replace(log, samples=log.samples[:920] + log.samples[980:])
    assert judge_flight(gapped).longest_without_proof_s == 85


def test_a_probe_that_no_look_measured_is_not_good():
    verdict = judge_flight(flown(60, look(30, (0,))))
    assert verdict.status == "caution" and "Probe 2: never measured" in " ".join(verdict.findings)


FAILS = look(20, (0, 0.9), also=[("graded", 2, "failed")])
RESTORED = [event(50, "restored", 2), event(50, "graded", 2, "ok")]


@pytest.mark.parametrize(
    ("later", "passed_s"),
    [
        ([look(52, (0, 0.02))], {2: 50}),
        ([RESTORED], {2: 50}),
        ([look(52, (0, 0.72))], {}),
        ([RESTORED, look(58, (0, 0.9), also=[("graded", 2, "failed")])], {}),
    ],
)
def test_a_passing_fault_is_told_from_wear(later, passed_s):
    verdict = judge_flight(flown(60, FAILS, *later))
    assert (verdict.failed_s, verdict.passed_s) == ({2: 20}, passed_s)
    assert ("The fault passed" in verdict.headline) == bool(passed_s)
    assert ("Probe 2: wear, or" in verdict.findings[1]) != bool(passed_s)


def test_exposure_adds_up_and_dates_count_from_take_off():
    events = [event(40, "takeoff"), event(45, "exposure", 3, 2500), event(70, "exposure", 3, 9000)]
    log = flown(99, events, takeoff_look=1, dates_ms=[0, 30_000])
    assert judge_flight(log).reference_out_s == 11.5
    assert Flight(log, "").planned_times_s() == [40, 70]
    assert describe(events[1], 2) == "The reference had been out for 2.5 s"


def during(log, start_s, end_s, **fields):
    samples = [replace(s, **fields) if start_s <= s.time_s < end_s else s for s in log.samples]
    return replace(log, samples=samples)


BEGINS, ENDS = event(30, "ground_proof", 0, "begins"), event(300, "ground_proof", 0, "ends")


@pytest.mark.parametrize(
    ("events", "fix_ends_s", "longest_s"),
    [
        ([BEGINS], 400, 20),
        ([BEGINS, ENDS], 400, 100),
        ([BEGINS, event(250, "started", 0, "watchdog")], 400, 150),
        ([BEGINS], 200, 200),  # the log lost the end
        ([BEGINS, *look(100), ENDS], 400, 100),
        ([], 400, 390),
    ],
)
def test_the_ground_velocity_is_proof_while_it_vouches(events, fix_ends_s, longest_s):
    log = during(flown(400, look(10), events), 0, 400, aiding="no_fix")
    verdict = judge_flight(during(log, 0, fix_ends_s, aiding="agrees"))
    assert verdict.longest_without_proof_s == longest_s
    lost = "Aiding was lost for 200.0 s of the flight, first at 200.0 s"
    assert (lost in " ".join(verdict.findings)) == (fix_ends_s == 200)


@pytest.mark.parametrize(("looks_left", "longest_s"), [(9, 40), (0, 120)])
def test_a_reference_that_stands_in_is_proof_within_its_wear_limit(looks_left, longest_s):
    fields = {"reference_out": True, "weights": [0, 0, 1], "looks_left": looks_left}
    log = during(flown(130, look(10)), 50, 100, **fields)
    assert judge_flight(log).longest_without_proof_s == longest_s


@pytest.mark.parametrize(("reference_out", "longest_s"), [(True, 60), (False, 120)])
def test_a_restoration_is_proof_only_against_the_reference(reference_out, longest_s):
    log = flown(130, look(10), [event(70, "restored", 2)])
    log = during(log, 68, 71, reference_out=reference_out)
    assert judge_flight(log).longest_without_proof_s == longest_s


def test_dates_that_the_board_spread_anew_are_the_planned_ones():
    chosen = [(45, 85_000), (60, 95_000), (97, 130_000)]  # the second replaces the first
    events = [event(10, "takeoff"), *(event(s, "look_chosen", 0, ms - 10_000) for s, ms in chosen)]
    log = flown(140, events, takeoff_look=1, dates_ms=[30_000, 60_000, 90_000, 120_000])
    assert Flight(log, "").planned_times_s() == [40, 95, 130]


def test_there_is_no_step_before_the_take_off(capsys):
    looks = [look(20, (), "too_slow", "slow_reading"), look(41, reason="takeoff"), look(72)]
    log = flown(
        99, looks[0], looks[1], [event(40, "takeoff")], looks[2], takeoff_look=1, step_ms=15_000
    )
    print_summary(replace(log, header=replace(log.header, board={"runtime": "none"})))
    rows = [line.split()[:3] for line in capsys.readouterr().out.splitlines()[3:6]]
    assert rows == [["18.0", "s", "-"], ["39.0", "s", "0.0"], ["70.0", "s", "2.0"]]
