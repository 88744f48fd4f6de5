"""The fit as a mission's `[degradation]` block."""

from pathlib import Path

from host.errors import InputError
from host.files.editing import with_table_updated
from host.schedule import load_mission
from host.wear.result import WearFit
from onboard.rig import MAX_PROBES

_DEFAULT_PROBES = 3


def degradation_block(fit: WearFit) -> str:
    """TOML that starts the next mission from the last levels."""
    if len(fit.last_levels) > MAX_PROBES:
        levels, remark = (0.0,) * _DEFAULT_PROBES, "new probes; give your own levels"
    else:
        levels, remark = fit.last_levels, "the last levels; set a replaced probe's to 0"
    return _block(fit, levels, remark)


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
        block = _block(fit, tuple(initial), "as before: the data are of other probes")
    return with_table_updated(mission, block)


def _block(fit: WearFit, levels: tuple[float, ...], remark: str) -> str:
    if fit.shape_per_min is None:
        unit = "".join(filter(str.isprintable, fit.time_unit))
        shape = f"shape = {fit.shape:.6g} # for each step, if a step is one of the data's `{unit}`"
    else:
        shape = f"shape_per_min = {fit.shape_per_min:.6g}"
    initial = ", ".join(repr(float(f"{round(level, 6):.4g}")) for level in levels)
    return (
        f'[degradation]\nmodel = "gamma"\ninitial = [{initial}] # {remark}\n'
        f"{shape}\nrate = {fit.rate:.6g}\n"
    )
