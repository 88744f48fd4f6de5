import csv
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.report import made_flight
from host.flightlog import Event
from host.flightlog.records import gather
from host.report import thinning, write_report


def figure_in(path):
    return json.loads(re.search(r'application/json">(.*)</script>', path.read_text("utf-8"))[1])


def rows_in(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_command(cli, icing, icing_path, tmp_path):
    result = cli("report", icing_path, "--csv", tmp_path / "all.csv")
    page = icing_path.with_suffix(".html").read_text("utf-8")
    assert page.index(result.out.splitlines()[0]) < page.index('id="plot"') < 5000
    rows = rows_in(tmp_path / "all.csv")
    assert [float(row["airspeed_mps"]) for row in rows] == [s.airspeed_mps for s in icing.samples]
    assert float(rows[-1]["reference_pa"]) == icing.samples[-1].pressures_pa[-1]
    assert sum(row["events"].count("at=") for row in rows) == len(icing.events + icing.gaps)
    assert list(json.loads(cli("report", icing_path, "--json").out)["failed_s"]) == ["1", "2", "3"]


def test_no_output_replaces_the_log_or_the_other_output(cli, icing_path, tmp_path):
    log, page = icing_path.read_bytes(), tmp_path / "a.html"
    for options in (["-o", icing_path], ["--csv", icing_path], ["-o", page, "--csv", page]):
        result = cli("report", icing_path, *options)
        assert (result.code, "overwrite" in result.err) == (2, True)
    assert icing_path.read_bytes() == log
    assert not page.exists()


@pytest.mark.parametrize("lines", [1, 4, 8, 17])
def test_the_first_format_and_the_shortest_logs(cli, samples, tmp_path, lines):
    kept = (samples / "log-v1.jsonl").read_bytes().splitlines(keepends=True)[:lines]
    (tmp_path / "a").write_bytes(b"".join(kept))
    assert cli("report", tmp_path / "a", "--csv", tmp_path / "a.csv").code == 0
    assert ("started" in (tmp_path / "a.csv").read_text()) == (lines > 1)
    assert "no look measured any" in (tmp_path / "a.html").read_text("utf-8")


def test_an_unknown_event_is_shown_as_it_came(icing, tmp_path):
    icing.events.append(Event(30, 26, "heater_on", 2, "too_cold"))
    write_report(icing, tmp_path / "a.html")
    assert "<td>Probe 2: heater on: too cold</td>" in (tmp_path / "a.html").read_text("utf-8")


def test_a_logs_text_stays_text_in_a_spreadsheet(cli, marked_up_path, markup, tmp_path):
    assert cli("report", marked_up_path, "--csv", tmp_path / "a.csv").code == 0
    rows = rows_in(tmp_path / "a.csv")
    assert rows[0]["state_1"] == f"'{markup}"
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_a_long_flight_keeps_its_spikes_and_its_briefest_loss(tmp_path):
    header, *records = made_flight(hours=1)
    log = gather(header, records)
    log.samples[12_345].pressures_pa[1] = 6000
    log.samples[23_456] = replace(log.samples[23_456], airspeed_mps=8.25)
    log.samples[34_567] = replace(log.samples[34_567], valid=False)
    for row in (29_999, 30_001):
        log.samples[row].pressures_pa[0] = None
    log.samples[30_000].pressures_pa[0] = 0
    write_report(log, tmp_path / "a.html")
    traces = {t["name"]: t for t in figure_in(tmp_path / "a.html")["data"][::-1] if "name" in t}
    probe, fused = (
        dict(zip(traces[name]["x"], traces[name]["y"], strict=True))
        for name in ("Probe 2", "Fused, valid")
    )
    assert len(probe) < len(log.samples) / 4
    assert (round(probe[1234.5]), fused[2345.6], fused[3456.7]) == (98, 8.25, None)
    assert 0 in traces["Probe 1"]["y"]
    assert traces["Invalid in flight"]["x"][0] == 3456.7
    assert sum(595 <= time_s < 605 for time_s in probe) == 100  # all of them, around a look


@given(st.lists(st.floats(-99, 99) | st.just(np.nan), max_size=200), st.integers(1, 9))
def test_thinning_keeps_the_extremes_and_is_bounded(listed, buckets):
    values = np.array(listed)
    kept = values[thinning.extremes(values, buckets)]
    assert len(kept) <= 3 * buckets + 2
    assert np.isnan(kept).any() == np.isnan(values).any()
    for extreme, start in ((np.nanmax, -100), (np.nanmin, 100)):
        assert extreme(kept, initial=start) == extreme(values, initial=start)


def test_merging_closes_the_shortest_breaks():
    assert thinning.merged([(0, 1), (2, 3), (9, 10), (12, 13)], 2) == [(0, 3), (9, 13)]


def test_a_level_is_drawn_as_measured_only_after_a_look(icing, tmp_path):
    write_report(icing, tmp_path / "a.html")
    figure = figure_in(tmp_path / "a.html")
    panel = next(t["yaxis"] for t in figure["data"] if t.get("name") == "Assumed by the plan")
    looked_s = next(event.time_s for event in icing.events if event.name == "level")
    drawn_s = {
        trace["name"]: [x for x, y in zip(trace["x"], trace["y"], strict=True) if y is not None]
        for trace in figure["data"]
        if trace.get("yaxis") == panel
    }
    assert min(drawn_s["Probe 1"]) == pytest.approx(looked_s, abs=0.11)
    assert min(drawn_s["Assumed by the plan"]) == icing.samples[0].time_s
    assert max(drawn_s["Assumed by the plan"]) <= looked_s
