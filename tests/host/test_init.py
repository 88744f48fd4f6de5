from host.rig import Rig, load_rig


def test_init_writes_the_examples_and_overwrites_nothing(cli, tmp_path):
    folder = tmp_path / "new" / "rig"
    assert cli("init", folder).code == 0
    assert load_rig(folder / "rig.toml") == Rig()
    (folder / "mission.toml").write_text("mine")
    (folder / "icing.toml").unlink()
    assert "left alone" in cli("init", folder).out
    assert (folder / "mission.toml").read_text() == "mine"
    assert (folder / "icing.toml").exists()
    assert cli("init", folder / "rig.toml").code == 2
