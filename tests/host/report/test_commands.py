"""The other commands that write a page or a table."""

import json
import shutil

import pytest


def test_a_campaign_draws_its_comparison(cli, tmp_path):
    result = cli("campaign", "--flights", 1, "--jobs", 1, "--json", "--plot", tmp_path / "a.html")
    ((kind, group),) = json.loads(result.out)["kinds"].items()
    page = (tmp_path / "a.html").read_text("utf-8")
    bars = json.JSONDecoder().raw_decode(
        page[page.rindex("Plotly.newPlot(") :].split(",", 1)[1].strip()
    )[0]
    assert bars[0]["y"][0] == f"{kind} (1)"
    assert [bar["x"][0] for bar in bars[::2]] == list(group["misleading_s"].values())
    assert ".html" in cli("campaign", "--plot", tmp_path / "a.png").err


@pytest.mark.parametrize(
    "name", ["s.toml", "plan.json", "rig.toml", "air.csv", "short-mission.toml", "increments.csv"]
)
def test_sim_overwrites_none_of_its_inputs(cli, examples, samples, tmp_path, monkeypatch, name):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path, dirs_exist_ok=True))
    shutil.copy(samples / "plan-v1.json", "plan.json")
    (tmp_path / "air.csv").write_text("time_s,ias_kt\n0,0\n9,0\n")
    (tmp_path / "s.toml").write_text(
        'duration_s = 5\nair.trace = "air.csv"\n'
        '[[fault]]\nkind = "wear"\nmission = "short-mission.toml"\n'
    )
    before = (tmp_path / name).read_bytes()
    for option in ("--csv", "-o"):
        result = cli("sim", "s.toml", "--plan", "plan.json", "--rig", "rig.toml", option, name)
        assert (result.code, "overwrite" in result.err) == (2, True)
    assert (tmp_path / name).read_bytes() == before


def test_sim_says_what_it_chose_from_a_trace(cli, examples, samples):
    result = cli("sim", examples / "recorded-air.toml", "--plan", samples / "plan-v1.json")
    assert "Air from recorded-air.csv: ias (kt) in kt, time (s) in s." in result.out
    assert "Probe 1 feels left_pa in pa." in result.out
