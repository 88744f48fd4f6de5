"""The whole firmware with an emulated receiver or autopilot."""

import pytest

from firmware_sim import Scenario, fly
from firmware_sim.flight import powered_board
from host.link import Board
from host.preflight import check
from host.rig import Rig
from tests.firmware_sim.stories import LANDING, fault

UBX, MAVLINK = Rig(aiding={"source": "ubx"}), Rig(aiding={"source": "mavlink"})
WINDY = LANDING | {"heading_points": [[0, 40]]}


def times_s(log, name):
    return [event.time_s for event in log.events if event.name == name]


def test_the_ground_speed_reaches_the_log_and_outlasts_a_reset(short_plan):
    faults = fault("reset", start_s=15), fault("gnss_loss", start_s=22, end_s=25)
    log = fly(Scenario(duration_s=29, air=WINDY, fault=faults), short_plan, UBX)
    speeds_mps = {round(sample.time_s): sample.ground_speed_mps for sample in log.samples}
    assert [speeds_mps[17], speeds_mps[28]] == pytest.approx([25, 25], abs=1.5)
    assert speeds_mps[24] is None


def test_the_board_arms_with_the_autopilot_and_disarms_only_at_rest(short_plan):
    faults = fault("autopilot_armed", start_s=0, end_s=20), fault("reset", start_s=16)
    log = fly(Scenario(duration_s=48, air=WINDY, fault=faults), short_plan, MAVLINK)
    (armed_s,), (disarmed_s,) = times_s(log, "armed"), times_s(log, "disarmed")
    assert armed_s < 5 and disarmed_s > 39


@pytest.mark.parametrize(
    ("rig", "faults", "verdict", "reason"),
    [
        (UBX, [], "go", "5 good fixes a second"),
        (UBX, [{"kind": "aiding_unplugged"}], "no-go", "its TX goes to GP9"),
        (MAVLINK, [{"kind": "gnss_loss"}], "note", "no 3D fix"),
    ],
)
def test_check_covers_the_aiding(short_plan, rig, faults, verdict, reason):
    air = {"points": [[0, 0]], "heading_points": [[0, 0]]}
    scenario = Scenario(duration_s=60, air=air, fault=faults)
    with powered_board(scenario, rig, short_plan) as (
        port,
        _,
    ):
        findings = check(Board(port, port.now_s)).findings
    (finding,) = [each for each in findings if each.subject in ("receiver", "autopilot")]
    assert finding.verdict == verdict and reason in finding.reason
