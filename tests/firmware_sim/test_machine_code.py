import pytest

from firmware_sim import Scenario, fly, interpreter
from host.rig import Rig
from tests.firmware_sim.stories import fault


@pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython for this platform")
def test_machine_code_flies_as_its_source_does(plan_with_a_rule, mocker, tmp_path):
    rig = Rig(aiding={"source": "mavlink"}, output={"protocol": "msp"})
    faults = [
        fault("gain", [1], 14, end_s=17, value=-1),
        fault("corrupt", [2], 12, value=0.1),
        fault("rail", [3], 18, end_s=19),
        fault("dropout", [3], 19, end_s=20),
        fault("gain", [1, 2, 3], 21, value=0.2),
    ]
    air = {"points": [[0, 0], [7, 0], [10, 40]], "turbulence_mps": 1}
    scenario = Scenario(duration_s=26, arm_s=6, air=air, fault=faults)

    def flown(name):
        frames = bytearray()
        log = fly(
            scenario, plan_with_a_rule, rig, on_output=frames.extend, download_path=tmp_path / name
        )
        return log.samples, log.events, frames, (tmp_path / name).read_text().splitlines()[1:]

    with_machine_code = flown("with.jsonl")
    mocker.patch.object(interpreter, "machine_code_program", str)
    assert with_machine_code == flown("without.jsonl")
    assert min(sample.pressures_pa[0] or 0 for sample in with_machine_code[0]) < -500
    assert [event.name for event in with_machine_code[1]].count("look_chosen") > 1
