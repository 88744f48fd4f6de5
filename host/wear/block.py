"""The fit as a mission's `[degradation]` block."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from host.errors import InputError
from host.files.editing import with_table_updated
from host.schedule import load_mission
from host.wear.data import SECONDS
from host.wear.likelihood import head_start
from host.wear.result import UnitWear, WearFit, law_of
from onboard.rig import MAX_PROBES

_DEFAULT_PROBES = 3
# How the block's own comments start. They describe one fit, so the next one replaces them.
_REMARKS = (
    *("the last levels;", "new probes; give", "as before: the data"),
    *("for each step, if a step", "each probe's own; a new", "a new probe's is"),
)


def degradation_block(fit: WearFit) -> str:
    """TOML that starts the next mission from the last levels, with each probe's own law and age."""
    if len(fit.last_levels) > MAX_PROBES:
        return _block(fit, (0.0,) * _DEFAULT_PROBES, (), "new probes; give your own levels")
    remark = "the last levels; set a replaced probe's to 0"
    return _block(fit, fit.last_levels, fit.last_units, remark)


def refitted_mission(fit: WearFit, mission: str | Path) -> str:
    """The text of a mission file with its block replaced."""
    initial = load_mission(mission).levels[0].tolist()
    if fit.shape_per_min is None and not fit.time_unit.startswith("step"):
        raise InputError(
            f"{mission}: the wear was timed in `{fit.time_unit}`, which says nothing of this "
            "mission's steps; give --time-unit, or call that column `step`"
        )
    if len(initial) == len(fit.last_levels):
        block = degradation_block(fit)
    else:
        block = _block(fit, initial, (), "as before: the data are of other probes")
    return with_table_updated(mission, block, _REMARKS)


def _block(fit: WearFit, levels: Sequence[float], units: Sequence[UnitWear], remark: str) -> str:
    """Without `units`, the probes have the mean pace, and the age that their levels suggest."""
    law = law_of(fit)
    scale = SECONDS[fit.time_unit] / 60 if fit.time_unit in SECONDS else 1  # to minutes, or steps
    shape = law.shape / scale * (law.age * scale) ** (1 - law.power)
    initial = ", ".join(repr(float(f"{round(level, 6):.4g}")) for level in levels)
    lines = ["[degradation]", 'model = "gamma"', f"initial = [{initial}] # {remark}"]
    if fit.shape_per_min is None:
        unit = "".join(filter(str.isprintable, fit.time_unit))
        lines.append(
            f"shape = {shape:.6g} # for each step, if a step is one of the data's `{unit}`"
        )
    else:
        lines.append(f"shape_per_min = {shape:.6g}")
    if law.spread and units:
        rates = _listed(unit.rate for unit in units)
        lines.append(f"rate = {rates} # each probe's own; a new one's is {law.rate:.6g}")
    else:
        lines.append(f"rate = {law.rate:.6g}")
    if law.power != 1:
        guessed = head_start(0, np.array(levels), law.mean, law.power, law.age)
        ages = _listed(age * scale for age in [unit.age for unit in units] or guessed)
        key = "age_steps" if fit.shape_per_min is None else "age_min"
        lines += [f"power = {law.power:.6g}", f"{key} = {ages} # a new probe's is 0"]
    return "\n".join(lines) + "\n"


def _listed(values: Iterable[float]) -> str:
    return "[" + ", ".join(f"{value:.6g}" for value in values) + "]"
