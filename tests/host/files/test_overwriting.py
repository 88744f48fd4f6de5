"""Every output of every command, against every kind of file that a user might have there."""

import shutil
import tomllib

import pytest
import typer

from host.cli.app import build_app
from host.errors import InputError
from host.files.editing import with_table_updated
from host.files.kinds import Kind, kind_of, kind_of_file
from host.flightlog import export_csv, read_log
from host.schedule import load_mission, save_plan

WRITERS = {
    "demo -o": Kind.PAGE,
    "plan --minutes 5 -o": Kind.PLAN,
    "plan --minutes 5 --plot": Kind.PAGE,
    "sim absent -o": None,
    "sim absent --csv": Kind.EXPORT,
    "sim absent --uart": Kind.UART,
    "sim absent --download": None,
    "download --port absent -o": None,
    "report absent -o": Kind.PAGE,
    "report absent --csv": Kind.EXPORT,
    "campaign --plot": Kind.PAGE,
    "calibrate --from absent -o": Kind.RIG,
    "monitor --port absent -o": None,
    "fit absent -o": Kind.MISSION,
    "fit absent --save": Kind.FIT,
    "fit absent --plot": Kind.PAGE,
    "advise absent --plot": Kind.PAGE,
    "maintain availability absent --plot": Kind.PAGE,
    "maintain limits absent --plot": Kind.PAGE,
    "maintain quality absent --plot": Kind.PAGE,
    "maintain quality absent -o": Kind.POLICY,
}
BLOCK = '[degradation]\nmodel = "gamma"\ninitial = [0.3, 0.1]\nshape = 0.5\nrate = 1.5e-05\n'


@pytest.fixture(scope="module")
def run():
    command = typer.main.get_command(build_app())
    return lambda words, path: command([*words.split(), str(path)], standalone_mode=False)


@pytest.fixture(scope="module")
def contents(examples, samples, tmp_path_factory):
    export = tmp_path_factory.mktemp("export") / "flight.csv"
    export_csv(read_log(samples / "log-v1.jsonl"), export)
    files = [
        (Kind.MISSION, examples / "mission.toml"),
        (Kind.RIG, examples / "rig.toml"),
        (Kind.SCENARIO, examples / "icing.toml"),
        (Kind.FOREIGN, examples / "costs.toml"),
        (Kind.FOREIGN, examples / "quality.toml"),
        (Kind.FOREIGN, examples / "bench-wear.csv"),
        (Kind.PLAN, samples / "plan-v1.json"),
        (Kind.FIT, samples / "fit-v1.json"),
        (Kind.POLICY, samples / "quality-policy-v1.json"),
        (Kind.LOG, samples / "log-v1.jsonl"),
        (Kind.EXPORT, export),
    ]
    return [(kind, path.read_bytes()) for kind, path in files] + [
        (Kind.PAGE, b"<!doctype html><title>a: pitotwatch report</title>"),
        (Kind.RIG, "sample_hz\u00a0= 50\r\n".encode("utf-16")),
        (Kind.FOREIGN, b"time_s,true_mps,airspeed_mps\n0,20,21\n"),
        (Kind.FOREIGN, b"<html><p>My notes on the pitotwatch report</p></html>"),
        (Kind.FOREIGN, b'{"format": ["mine"], "inspections": [1, 2]}'),
        (Kind.FOREIGN, b"PK\x03\x04\0\0"),
    ]


def test_a_kind_is_known_by_content(contents):
    assert [kind_of(data) for _, data in contents] == [kind for kind, _ in contents]


@pytest.mark.parametrize("words", WRITERS)
def test_no_command_writes_over_another_kind(run, contents, tmp_path, words):
    path = tmp_path / "mine.html"
    for data in (data for kind, data in contents if kind is not WRITERS[words]):
        path.write_bytes(data)
        with pytest.raises(InputError, match=r"mine\.html: .*overwrit"):
            run(words, path)
        assert path.read_bytes() == data


@pytest.mark.parametrize("words", WRITERS)
def test_a_read_only_folder_is_found_before_the_work(run, tmp_path, mocker, words):
    # Permissions would not stop root, who runs the tests in a container.
    mocker.patch("pathlib.Path.touch", side_effect=PermissionError(13, "Permission denied"))
    with pytest.raises(InputError, match=r"out\.html: Permission denied"):
        run(words, tmp_path / "out.html")


def test_a_file_replaces_its_own_kind(cli, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        plan = cli("plan", examples / "mission.toml", "-o", "plan.json", "--plot", "plan.html")
        assert (plan.code, cli("campaign", "--export", 3).code) == (0, 0)
    assert kind_of_file("plan.html") is Kind.PAGE
    shutil.copy(examples / "icing.toml", "flight-3.toml")
    assert "would overwrite a scenario" in cli("campaign", "--export", 3).err


def test_the_python_functions_refuse_too(examples, tmp_path, short_plan):
    with pytest.raises(InputError, match="would overwrite a rig with a plan"):
        save_plan(short_plan, shutil.copy(examples / "rig.toml", tmp_path))


def test_fit_updates_a_mission_in_place(cli, examples, tmp_path):
    path = tmp_path / "mission.toml"
    before = (examples / "gamma-mission.toml").read_text()
    path.write_bytes(before.replace("\n", "\r\n").encode())
    assert cli("fit", examples / "bench-wear.csv", "-o", path).code == 0
    after = path.read_text()
    assert after.partition("[degradation]")[0] == before.partition("[degradation]")[0]
    assert all(line.partition("#")[2] in after for line in before.splitlines())
    assert path.read_bytes().count(b"\r\n") == after.count("\n")
    assert load_mission(path).wear[0].mean == pytest.approx(0.0012 / 60 / 4, rel=0.1)


@pytest.mark.parametrize(
    "text",
    [
        '[degradation] # a\n# b\ninitial = [\n1, # c\n2,\n]\nfile = "x" # d\n\n# e\n[z]\ny = 2',
        'degradation = {initial = [1], file = "x"} # a\n\n# e\n[z]\ny = 2\n',
        'degradation.initial = [1] # a\ndegradation.file = "x"\n\n# e\n[z]\ny = 2\n',
    ],
)
def test_a_table_is_updated_in_any_layout(tmp_path, text):
    (tmp_path / "m.toml").write_text(text)
    after = with_table_updated(tmp_path / "m.toml", BLOCK)
    assert tomllib.loads(after) == tomllib.loads(text) | tomllib.loads(BLOCK)
    assert after.count("#") == text.count("#") and "# e\n[z]" in after


def test_an_earlier_blocks_remarks_do_not_go_stale(tmp_path):
    (tmp_path / "m.toml").write_text("[t]\na = 1 # new: 1\nb = 1 # mine\nc = 1 # new: 1\n")
    after = with_table_updated(tmp_path / "m.toml", "[t]\na = 2 # new: 2\nb = 2 # x\n", ("new:",))
    assert after == "[t]\na = 2 # new: 2\nb = 2 # mine\n"
