"""The monitor's tables, enumerated against its seven rules."""

import ast
from itertools import combinations
from pathlib import Path

import pytest

from docs.draw_tables import MANUAL, redrawn
from onboard.monitor import calls as c
from onboard.monitor import facts as f
from onboard.monitor.verdicts import tables as t

MONITOR = Path(f.__file__).parent


def every_case(*tables):
    """Every combination of the facts that these tables mention."""
    mentioned = 0
    for _, needed, barred in (row for table in tables for row in table):
        mentioned |= needed | barred
    bits = [1 << place for place in range(30) if mentioned >> place & 1]
    return [sum(some) for count in range(len(bits) + 1) for some in combinations(bits, count)]


def cases_with(table, needed, barred=0):
    cases = [case for case in every_case(table) if case & needed == needed and not case & barred]
    assert cases
    return cases


def results(table, needed, barred=0):
    return {t.first_fit(table, case) for case in cases_with(table, needed, barred)}


MOVES = [(old, cause, new) for old, row in t.TRANSITIONS.items() for cause, new in row.items()]
FINDINGS = {t.FOUND_OK, t.FOUND_DEGRADED, t.FOUND_FAILED}
GROUND = f.GROUND_BACKS_PROBES | f.GROUND_BACKS_REFERENCE
UNFIT = f.REFERENCE_UNFIT | f.REFERENCE_STILL | f.REFERENCE_FELL


@pytest.mark.parametrize("table", [t.STANDINGS, t.SOURCES, t.LOOK_REASONS])
def test_every_case_has_a_row_and_every_row_a_case(table):
    numbered = tuple((number, *row[1:]) for number, row in enumerate(table))
    assert results(numbered, 0) == set(range(len(table)))


def test_rule_1_only_a_look_condemns():
    assert set(t.TRANSITIONS) == set(t.STATES) == {new for _, _, new in MOVES}
    assert {cause for _, cause, new in MOVES if new == t.FAILED} == {t.FOUND_FAILED}
    regrading = {cause for old, cause, new in MOVES if t.STATES[old][0] != t.STATES[new][0]}
    assert regrading == FINDINGS | {t.RESTORATION}
    for state, (_, shown) in t.STATES.items():
        objected = t.TRANSITIONS[state].get(t.OBJECTION, state)
        assert t.STATES[objected][1] == (t.FAILED if shown == t.FAILED else t.SUSPECT)


def test_rule_2_no_verdict_is_for_ever():
    for state in t.STATES:
        reached = {state}
        for _ in t.STATES:
            reached |= {new for old, _, new in MOVES if old in reached}
        assert t.OK in reached
    assert set(t.TRANSITIONS[t.FAILED]) == {t.RESTORATION}  # one good reading is not enough


@pytest.mark.parametrize("wanted", [c.SLOW_READING, c.DATE_DUE, c.GAP_DUE])
def test_rule_3_a_slow_reading_stops_no_look(wanted):
    assert t.NO_LOOK not in results(
        t.LOOK_REASONS, wanted | c.SLOW_LOOK_DUE, c.FAST | c.FLYING | c.GROUND_AGREES
    )


def test_rule_4_agreement_among_the_probes_excuses_no_look_and_settles_no_dispute():
    for due in (c.DATE_DUE, c.GAP_DUE, c.TAKE_OFF_DUE, c.RECHECK_DUE):
        facts = due | c.FAST | c.FLYING
        assert t.NO_LOOK not in results(t.LOOK_REASONS, facts)
    assert results(t.SOURCES, f.PROBES_USABLE | f.UNSETTLED) == {t.REFERENCE, t.UNKNOWN}


def test_rule_5_a_reference_that_contradicts_every_probe_is_believed_or_clears_the_flag():
    alone = UNFIT | f.NO_AIR | f.BACKED | f.SHARES_A_FALL
    contradicts = f.REFERENCE_OUT | f.FAR_APART
    assert results(t.STANDINGS, contradicts, alone | f.ICED_ON_DUTY | GROUND) == {
        t.BELIEVED,
        t.DISPUTED,
    }
    assert results(t.STANDINGS, contradicts | f.MOST_HIGHER | f.NO_AIR, UNFIT) == {t.JAMMED}
    assert results(t.SOURCES, f.UNSETTLED, f.REFERENCE_BELIEVED) == {t.UNKNOWN}


@pytest.mark.parametrize("finding", [f.REFERENCE_UNFIT, f.REFERENCE_STILL, f.REFERENCE_FELL])
def test_rule_6_the_reference_is_watched_and_stands_in_only_when_it_must(finding):
    assert t.BELIEVED not in results(t.STANDINGS, finding)
    assert t.REFERENCE not in results(t.SOURCES, 0, f.REFERENCE_BELIEVED)
    doubts = f.SPLIT | f.CONTESTED | f.UNSETTLED | f.GROUND_OBJECTS
    assert results(t.SOURCES, f.PROBES_USABLE, doubts) == {t.FIXED_PROBES}


def test_rule_7_a_look_that_found_nothing_never_leaves_the_flag_clear():
    assert results(t.STANDINGS, f.REFERENCE_OUT, UNFIT | f.MOST_HIGHER | GROUND) == {t.BELIEVED}
    assert t.UNKNOWN not in results(t.SOURCES, f.REFERENCE_BELIEVED)
    for state, (_, shown) in t.STATES.items():
        if shown == t.SUSPECT:
            assert t.TRANSITIONS[state][t.AGREEMENT] in (t.OK, t.DEGRADED)


def test_each_value_has_one_writer():
    """No code in the monitor assigns to another object's attribute."""
    sources = list(MONITOR.rglob("*.py"))
    foreign = [
        f"{source.name}:{node.lineno}"
        for source in sources
        for node in ast.walk(ast.parse(source.read_text()))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) != "self"
    ]
    assert sources and foreign == []


def test_the_manual_shows_these_tables():
    manual = MANUAL.read_text()
    assert "stateDiagram" in manual
    assert redrawn(manual) == manual, "run `python -m docs.draw_tables`"
