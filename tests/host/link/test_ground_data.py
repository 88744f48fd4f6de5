"""Ground data and the state of the airspeed, from a telemetry line to the user."""

import csv

import pytest

from host.flightlog import export_csv, read_log
from host.link.samples import sample_of
from host.live.ground import ground_in_words
from onboard.link.messages import read_telemetry

LINE = "T 7 5000 1000 2001 %d 9 -1 3 o 24500,0 1000,0 0 %s"


def heard(flags, rest=""):
    return sample_of(read_telemetry((LINE % (flags, rest)).split()), 5)


@pytest.mark.parametrize(("flags", "known"), [(4, None), (20, True), (36, False)])
def test_older_firmware_does_not_say_whether_the_airspeed_is_known(flags, known):
    assert heard(flags).known is known


@pytest.mark.parametrize(("air_data", "static_pa"), [("", None), ("90000,1500,2100", 90_000)])
def test_ground_data_with_and_without_air_data(air_data, static_pa):
    sample = heard(21, f"{air_data} a,2500,-300,400,1990 later")
    assert sample.static_pa == static_pa
    assert ground_in_words(sample) == (
        "Aiding: agrees, ground 25.0 m/s, implied 19.9 m/s, wind 5.0 m/s from 307 deg"
    )


def test_lost_aiding_is_told_and_absent_aiding_is_not():
    assert ground_in_words(heard(21, "n,-,-,-,-")).startswith("Aiding lost")
    assert ground_in_words(heard(21)) == ""


def test_version_3_of_the_log_opens_and_exports(samples, tmp_path):
    log = read_log(samples / "log-v3.jsonl")
    assert (log.header.version, log.refused_lines) == (3, 0)
    for everything in (False, True):
        export_csv(log, tmp_path / "log.csv", everything=everything)
        *_, row = csv.DictReader((tmp_path / "log.csv").read_text("utf-8-sig").splitlines())
        assert (row["known"], row["aiding"]) == ("1", log.samples[-1].aiding)
        assert float(row["implied_mps"]) == pytest.approx(float(row["airspeed_mps"]), abs=1)
