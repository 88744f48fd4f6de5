"""Runs what the manual shows: each page in a new folder, from top to bottom."""

import re
import shlex
from contextlib import ExitStack
from pathlib import Path

import pytest

from firmware_sim.served import served
from host.cli.app import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PRINTED = ("fitting.md", "advice.md")  # whose text blocks show what the command before them prints


def blocks(page):
    return re.findall(r"^```(sh|python|text)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def assert_was_printed(shown, printed):
    """`...` stands for lines left out. Numbers may move a little with the emulated looks."""
    lines = iter(printed.splitlines())
    for line in shown.splitlines():
        if re.search(r"\w", line):
            wanted = [
                pytest.approx(word, rel=0.08) if isinstance(word, float) else word
                for word in words_and_numbers(line)
            ]
            assert any(words_and_numbers(each) == wanted for each in lines), (line, printed)


def words_and_numbers(line):
    words = re.findall(r"\d+(?:[.,]\d+)*|[^\s\d]+", line)
    return [float(word.replace(",", "")) if word[0].isdigit() else word for word in words]


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_commands_and_snippets_run(page, cli, tmp_path, monkeypatch, mocker):
    monkeypatch.chdir(tmp_path)
    assert cli("init").code == 0
    names, printed = {}, ""
    with ExitStack() as stack:
        if page.name in ("first-flight.md", "api.md"):
            port = stack.enter_context(served(tmp_path / "rehearsal.toml"))
            attached = mocker.Mock(device=port, vid=0x2E8A, pid=0x0005)
            mocker.patch("serial.tools.list_ports.comports", return_value=[attached])
        for language, text in blocks(page):
            if language == "python":
                exec(text, names)
                continue
            if language == "text":
                if page.name in PRINTED:
                    assert_was_printed(text, printed)
                continue
            lines = text.replace("\\\n", " ").splitlines()
            for program, *arguments in filter(None, (shlex.split(x, comments=True) for x in lines)):
                result = cli(*arguments)
                assert (program, result.code) == ("pitotwatch", 0), (arguments, result)
                printed = result.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], link


def test_each_commands_help_shows_an_example(cli):
    app = build_app()
    groups = [([], app), *(([g.name], g.typer_instance) for g in app.registered_groups)]
    commands = [
        [*prefix, command.name or command.callback.__name__]
        for prefix, group in groups
        for command in group.registered_commands
    ]
    assert len(commands) > 15
    for words in commands:
        shown = " ".join(cli(*words, "--help").out.split())
        assert f"Example: pitotwatch {' '.join(words)}" in shown
