"""Runs the monitor with a check around every arithmetic result."""

import ast
import importlib
import random
import sys
from importlib.machinery import SourceFileLoader

import pytest


class CheckEveryResult(ast.NodeTransformer):
    def visit_BinOp(self, node):
        return ast.Call(ast.Name("_checked", ast.Load()), [self.generic_visit(node)], [])

    def visit_AugAssign(self, node):
        check = ast.parse(f"_checked({ast.unparse(node.target)})").body[0]
        return [self.generic_visit(node), check]


@pytest.mark.parametrize("top_cpa", [20_000, 600_000, 1_200_000])
def test_every_value_fits_a_picos_small_integer(mocker, top_cpa):
    largest = 0

    def checked(value):
        nonlocal largest
        largest = max(largest, abs(value)) if isinstance(value, int) else largest
        return value

    def get_code(loader, name):
        tree = CheckEveryResult().visit(ast.parse(loader.get_source(name)))
        return compile(ast.unparse(tree), loader.path, "exec")

    others = {name: m for name, m in sys.modules.items() if not name.startswith("onboard")}
    mocker.patch.dict(sys.modules, others, clear=True)
    mocker.patch("builtins._checked", checked, create=True)
    mocker.patch.object(SourceFileLoader, "get_code", get_code)
    rig, monitor, events, plan = (
        importlib.import_module(f"onboard.{name}")
        for name in ("rig", "monitor.monitor", "events", "monitor.plan")
    )
    largest = 0  # constants are worked out once, at import
    settings = {"version": 1, "initial_milli": [0] * 3, "degraded_milli": 300, "failed_milli": 700}
    dates = {"look_budget": 3, "dates_ms": [3000, 9000, 2**30 - 1]}
    flown = plan.Plan(rig.Document(settings | dates), 3, 700)
    watcher = monitor.Monitor(rig.Rig(rig.Document(rig.default_rig())), events.EventLog())
    watcher.set_plan(flown)
    watcher.begin_mission(flown)
    rng, gains = random.Random(1), [1, 1, 1]
    for beat in range(400):
        if beat > 60 and beat % 40 == 0:
            gains[rng.randrange(3)] = rng.choice([-1, 0, 0.5, 1])
        for _ in range(5):
            shares = [*gains, watcher.reference.commanded_out]
            watcher.add_samples([int(top_cpa * s) - rng.randrange(600) for s in shares])
        watcher.decide(100)
    assert watcher.looks.used
    assert 10**6 < largest < 2**30
