from dataclasses import replace

import pytest

from firmware_sim import fly, load_scenario
from host.flightlog import Event, read_log
from host.flightlog.storage import LogWriter

MARKUP = "=</script><img src=x onerror=document.title=1><a href='x'>$figure %{x}</a><!--"


@pytest.fixture(scope="session")
def icing_path(tmp_path_factory, examples, short_plan):
    path = tmp_path_factory.mktemp("report") / "icing.jsonl"
    fly(load_scenario(examples / "icing.toml"), short_plan, log_path=path)
    return path


@pytest.fixture
def icing(icing_path):
    return read_log(icing_path)


@pytest.fixture
def markup():
    return MARKUP


@pytest.fixture
def marked_up_path(icing, tmp_path):
    """The icing flight, with markup in every piece of text that a log holds."""
    path = tmp_path / "<b>.jsonl"
    with LogWriter(path) as writer:
        writer.append(replace(icing.header, board={MARKUP: MARKUP}, notes=[MARKUP]))
        writer.append(replace(icing.samples[0], states=[MARKUP] * 3))
        for record in icing.samples[1:] + icing.events:
            writer.append(record)
        for name in (MARKUP, "look_started", "look_ended", "conflict"):
            writer.append(Event(30, 26, name, 1, MARKUP))
    return path
