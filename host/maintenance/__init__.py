"""Maintenance models. Each has a sub-package: `availability`, `limits` and `quality`."""

from host.maintenance.sweep import sweep_grid, sweep_setting

__all__ = ["sweep_grid", "sweep_setting"]
