"""On logs written without flying: cruise, a slow spell, and cruise again."""

import json
from dataclasses import replace

import numpy as np
import pytest

from host.airdata import calibrated_airspeed_mps, impact_pressure_pa
from host.errors import InputError
from host.flightlog import Event, Header, Sample
from host.flightlog.storage import LogWriter
from host.installation import learn_installation, write_curves
from host.rig import Rig, load_rig
from host.rig.curve import gains_at

TIME_S = np.arange(0, 200, 0.2)
THERE_AND_BACK = [(0, 0), (8, 0), (16, 24), (80, 24), (100, 14), (125, 14), (145, 24), (200, 24)]
STAYS_SLOW = THERE_AND_BACK[:5]
PLAN = {"degraded_milli": 300, "failed_milli": 700, "look_budget": 12}


def installed_mps(true_mps):
    slowness = np.clip((22 - true_mps) / 8, 0, 1)[:, None]
    return true_mps[:, None] * (1 + np.array([0, 0.02, -0.01]) - slowness * [0.04, 0.12, 0.07])


def fault(gain, start_s, end_s=np.inf, ramp_s=1e-9, probes=(0, 1, 2)):
    strength = np.clip((TIME_S - start_s) / ramp_s, 0, 1) * (end_s > TIME_S)
    return 1 + (gain - 1) * strength[:, None] * np.isin(range(3), probes)


@pytest.fixture
def flown(tmp_path):
    def write(gains=1, looks_s=(50, 112, 170), points=THERE_AND_BACK, rig=None, offset_pa=0):
        rig, rng = rig or Rig(telemetry_hz=5), np.random.default_rng(1)
        true_mps = np.interp(TIME_S, *np.array(points).T) * (1 + 0.02 * np.sin(TIME_S / 2))
        read_pa = impact_pressure_pa(installed_mps(true_mps)) * gains + offset_pa
        read_pa += rng.normal(0, 1.5, read_pa.shape)
        for pa, probe in zip(read_pa.T, rig.probe, strict=True):
            pa *= gains_at(probe.curve, calibrated_airspeed_mps(pa))
        out = sum(((at_s <= TIME_S) & (at_s + 2 >= TIME_S) for at_s in looks_s), 0 * TIME_S)
        rows = np.column_stack([TIME_S, out, read_pa, impact_pressure_pa(true_mps) * out])
        blank = Sample(0, 0, None, 0, True, False, 9, ["ok"] * 3, [], [1, 1, 1, 0], [0, 0, 0])
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.jsonl"
        with LogWriter(path) as writer:
            writer.append(Header({"id": "A"}, rig.for_board(), PLAN, False, []))
            for time_s, is_out, *pa in rows.tolist():
                writer.append(
                    replace(blank, time_s=time_s, reference_out=bool(is_out), pressures_pa=pa)
                )
            for at_s in looks_s:
                writer.append(Event(at_s, at_s, "look_started", 0, "planned"))
                writer.append(Event(at_s + 2, at_s + 2, "look_ended", 0, "judged"))
        return path

    return write


def worst_error(learned, speeds_mps):
    """That clean probes would be left with, under the learned curves."""
    true_mps = np.array(speeds_mps, dtype=float)
    return max(
        np.abs(read * np.sqrt(gains_at(curve, read)) / true_mps - 1).max()
        for read, curve in zip(installed_mps(true_mps).T, learned.curves, strict=True)
    )


def test_the_error_is_learned_between_the_looks_too(flown):
    learned = learn_installation(flown())
    assert worst_error(learned, range(14, 25)) < 0.006
    assert learned.anchored[0] and learned.anchored[-1] and not all(learned.anchored)


def test_curves_in_force_are_allowed_for_and_kept_where_this_flight_did_not_go(flown):
    first = learn_installation(flown())
    again = learn_installation(flown(1.04, rig=first.rig, points=THERE_AND_BACK[:4]))
    assert np.array(again.errors) == pytest.approx(0.02, abs=0.005)
    for old, new in zip(first.curves, again.curves, strict=True):
        speeds_mps = np.array([12.0, 24.0])
        assert gains_at(new, speeds_mps) * 1.04 == pytest.approx(
            gains_at(old, speeds_mps), rel=0.01
        )


def test_without_a_slow_look_the_probes_are_brought_to_the_middle_one(flown):
    learned = learn_installation(flown(looks_s=(50, 170)))
    assert not learned.anchored[0] and "Below the slowest look" in learned.notes[1]
    slowest = np.array(learned.errors)[:, 0]
    assert slowest - slowest[2] == pytest.approx([0.045, -0.02, 0], abs=0.005)


@pytest.mark.parametrize(
    "flight",
    [
        {"gains": fault(0.8, 25, 40, probes=[0])},
        {"gains": fault(0.85, 102, 123, probes=[1])},
        {"gains": fault(0.85, 102, 123)},
        {"gains": fault(0.8, 150, ramp_s=15)},
        {"gains": fault(0.85, 70, ramp_s=30), "points": STAYS_SLOW},
        {"gains": fault(0.85, 70, ramp_s=30, probes=[2]), "points": STAYS_SLOW},
    ],
)
def test_a_plug_or_ice_is_left_out(flown, flight):
    learned = learn_installation(flown(**flight))
    assert worst_error(learned, [22.5, 24]) < 0.008
    assert learned.speeds_mps[0] > 20 or worst_error(learned, [14, 18]) < 0.008
    assert "Left out" in " ".join(learned.notes)


@pytest.mark.parametrize(
    ("flight", "why"),
    [
        ({"looks_s": ()}, "no look"),
        ({"points": [(0, 0)]}, "0 s of steady flight"),
        ({"gains": fault(0.9, 20, ramp_s=180, probes=[0])}, "at one time than at another"),
        ({"gains": fault(0.85, 28, ramp_s=15, probes=[0])}, "at one time than at another"),
        ({"gains": fault(0.75, 0, probes=[0])}, "probe 1 has 75 %"),
        ({"gains": fault(0.88, 18, ramp_s=20)}, "may be ice"),
        ({"offset_pa": np.array([20, 0, 0])}, "20 Pa apart"),
    ],
)
def test_a_log_that_cannot_tell_is_refused(flown, flight, why):
    with pytest.raises(InputError, match=f"nothing was learned: .*{why}"):
        learn_installation(flown(**flight))


def test_force_accepts_a_large_error(flown):
    learned = learn_installation(flown(fault(0.75, 0, probes=[0])), force=True)
    assert learned.curves[0][-1][1] == pytest.approx(1 / 0.75, rel=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "# mine\n[limits]\nagree_mps = 2 # wide",
        "probe = [{channel = 0}, {channel = 1}, {channel = 2}] # mine\n",
        "[[probe]] # mine\nchannel = 0\ncurve = [[9, 1.5]]\n[[probe]]\nchannel = 1\n"
        "[limits]\nagree_mps = 2\n[[probe]]\nchannel = 2\n",
    ],
)
def test_a_rig_file_keeps_its_keys_and_comments(flown, tmp_path, text):
    learned, path = learn_installation(flown()), tmp_path / "rig.toml"
    path.write_text(text)
    limits = load_rig(path).limits
    write_curves(learned, path)
    assert (load_rig(path).probe, load_rig(path).limits) == (learned.rig.probe, limits)
    assert "# mine" in path.read_text()


def test_the_command_without_a_board(flown, cli, tmp_path, mocker):
    mocker.patch("serial.tools.list_ports.comports", return_value=[])
    log, path = flown(), tmp_path / "rig.toml"
    assert "Nothing was stored" in cli("calibrate", "--from", log).out
    result = json.loads(cli("calibrate", "--from", log, "-o", path, "--json").out)
    assert load_rig(path) == learn_installation(log).rig and not result["stored_on_board"]
    path.write_text("[[probe]]\nchannel = 0\n")
    refusal = cli("calibrate", "--from", log, "-o", path)
    assert refusal.code == 2 and "do not fit" in refusal.err
    assert path.read_text() == "[[probe]]\nchannel = 0\n"
