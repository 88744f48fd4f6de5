import json
import shutil

import pytest

from host.errors import InputError
from host.rig import Rig, load_rig
from host.rig.rig import rig_from_board
from onboard import rig as board_rig
from onboard import store


def test_a_stored_aided_rig_opens_on_board_and_host(samples, examples, tmp_path, monkeypatch):
    shutil.copy(samples / "flash-rig-v3/rig.pw", tmp_path)
    monkeypatch.chdir(tmp_path)
    content, rig = store.load("rig"), load_rig(examples / "aircraft-rig.toml")
    assert board_rig.Rig(store.parse(content)).aiding.fields["sensitivity_milli"] == 1000
    assert rig_from_board(json.loads(content), "it") == rig
    assert Rig(aiding={"source": "ubx"}).for_board()["version"] == 3


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("rx_pin = 1", "must belong to one UART"),
        ("tx_pin = 4", "belongs to a bus"),
        ("sensitivity = 5", "sensitivity"),
        ("baud = 9600", "baud"),
        ("arm_with_autopilot = true", 'needs `source = "mavlink"`'),
    ],
)
def test_aiding_that_cannot_work_is_refused(tmp_path, line, complaint):
    path = tmp_path / "rig.toml"
    path.write_text(f'[aiding]\nsource = "ubx"\n{line}\n')
    with pytest.raises(InputError, match=complaint):
        load_rig(path)
