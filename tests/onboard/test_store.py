import contextlib
import json
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_sim import interpreter
from onboard import state, store
from onboard.calibration import Calibration
from onboard.documents import Document, RefusalError
from onboard.events import EventLog
from onboard.monitor import memory
from onboard.monitor.monitor import Monitor
from onboard.monitor.schedule.plan import Plan
from onboard.monitor.tables import CHOKING, CREEPING
from onboard.rig import Rig, default_rig

# A save on the Pico's own file system, with the power cut at each of its writes in turn.
CUTS = """
import vfs
from onboard import store

class Chip:
    def __init__(self, data, writes):
        self.data, self.writes = bytearray(data), writes
    def readblocks(self, block, buffer, offset=0):
        start = 4096 * block + offset
        buffer[:] = self.data[start : start + len(buffer)]
    def writeblocks(self, block, buffer, offset=0):
        self.writes -= 1
        size = len(buffer) if self.writes >= 0 else len(buffer) // 2 if self.writes == -1 else 0
        self.data[4096 * block + offset : 4096 * block + offset + size] = buffer[:size]
    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\\xff" * 4096)
        return {4: 16, 5: 4096}.get(operation, 0)

def mount(chip):
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(chip, progsize=256), "/")
    return chip

chip, cuts = Chip(b"\\xff" * 65536, 10**6), 0
vfs.VfsLfs2.mkfs(chip, progsize=256)
mount(chip)
store.save("state", b"0" * 500)
for number in range(1, 20):
    old, new, writes = store.load("state"), b"%d" % number * 500, 0
    while True:
        cut = mount(Chip(chip.data, writes))
        try:
            store.save("state", new)
        except OSError:
            pass
        after = mount(Chip(cut.data, 10**6))
        assert store.load("state") in ((old, new) if cut.writes < 0 else (new,))
        if cut.writes >= 0:
            break
        writes, cuts = writes + 1, cuts + 1
    chip = after
print(cuts)
"""


@pytest.mark.skipif(not interpreter.has_micropython(), reason="no MicroPython for this platform")
def test_on_littlefs_a_power_cut_at_any_write_leaves_the_old_or_the_new():
    result = subprocess.run(interpreter.command(CUTS, True), capture_output=True, text=True)
    assert (result.stderr, result.returncode) == ("", 0), result.stdout
    assert int(result.stdout) >= 19 * 3  # each save erases, writes and renames


@pytest.fixture(scope="module")
def stored(samples):
    return {name: (samples / f"flash-v1/{name}.pw").read_bytes() for name in ("state", "plan")}


@given(start=st.integers(0, 500), length=st.integers(0, 500), noise=st.binary(max_size=9))
def test_a_damaged_file_is_refused(stored, tmp_path_factory, start, length, noise):
    whole, name = stored["state"], str(tmp_path_factory.getbasetemp() / "state")
    damaged = whole[:start] + noise + whole[start + length :]
    with open(name + ".pw", "wb") as file:
        file.write(damaged)
    if damaged == whole:
        assert store.load(name) == whole.partition(b"\n")[2]
    else:
        with pytest.raises(RefusalError):
            store.load(name)


JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@given(data=st.data(), value=JSON)
def test_any_value_in_a_state_is_taken_or_refused_and_the_monitor_runs(stored, data, value):
    fields, plan = (json.loads(stored[name].partition(b"\n")[2]) for name in ("state", "plan"))
    fields |= {"gains_milli": {"ms4525do/0/0/40": [900, 1000]}, "replaced": []}
    tables = [fields, fields["mission"], fields["probes"][0], fields["zeros_cpa"]]
    table = data.draw(st.sampled_from([*tables, fields["gains_milli"]]))
    table[data.draw(st.sampled_from(sorted(table)))] = value
    rig, calibration = Rig(Document(default_rig())), Calibration()
    monitor = Monitor(rig, EventLog())
    with contextlib.suppress(RefusalError):
        state.restore(Document(fields), monitor, calibration, Plan(Document(plan), 3, 700))
    calibration.apply(rig)
    monitor.decide(100)
    assert not monitor.airspeed.valid
    assert all(500 <= sensor.gain_milli <= 2000 for sensor in rig.sensors)


def test_the_speed_of_a_siting_is_not_that_of_a_reference_on_its_way_in():
    settings = {"version": 3, "initial_milli": [0] * 3, "degraded_milli": 300, "failed_milli": 700}
    settings |= {"look_budget": 9, "dates_ms": [90_000], "takeoff_look": 1}
    monitor, plan = (
        Monitor(Rig(Document(default_rig())), EventLog()),
        Plan(Document(settings), 3, 700),
    )
    monitor.set_plan(plan)
    monitor.begin_mission(plan)
    for sample in range(200):
        air_cpa = 38_300 + 100 * (sample % 3)
        monitor.add_samples([air_cpa] * 3 + [air_cpa if monitor.reference.commanded_out else -200])
        if sample % 5 == 4:
            monitor.decide(100)
    assert monitor.siting.measured_cms == pytest.approx(2500, abs=20)


@pytest.mark.parametrize("is_whole", [True, False], ids=["whole", "without the newest keys"])
def test_a_restart_in_ice_remembers_its_kind_and_a_doubted_heater(is_whole):
    settings = {"version": 1, "initial_milli": [0] * 3, "degraded_milli": 300, "failed_milli": 700}
    plan = Plan(Document(settings | {"look_budget": 9, "dates_ms": [90_000]}), 3, 700)
    before, after = (Monitor(Rig(Document(default_rig())), EventLog()) for _ in range(2))
    for monitor in (before, after):
        monitor.begin_mission(plan)
    before.icing.resume(7000, 9000)
    before.icing.growth.resume(CREEPING, False, 600)
    before.heater.resume(3)
    values = [0] * memory.MOST_VALUES
    mission = memory.as_fields(values[: memory.snapshot(before, values)])["mission"]
    if not is_whole:
        for key in ("ice_kind", "ice_pace_permille", "heater_proofs"):
            del mission[key]
    memory.restore_mission(after, Document(mission))
    growth = after.icing.growth
    assert after.icing.iced and after.icing.weathered_ms == 9000
    kept = growth.kind, growth.pace_permille, after.heater.proofs_owed
    assert kept == ((CREEPING, 600, 3) if is_whole else (CHOKING, 0, 0))
