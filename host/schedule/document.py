"""A plan as the board holds it."""

from host.schedule.plan import Plan


def board_document(plan: Plan) -> dict[str, object]:
    return {
        "version": plan.version,
        "initial_milli": [round(1000 * level) for level in plan.initial_levels],
        "degraded_milli": round(1000 * plan.degraded_level),
        "failed_milli": round(1000 * plan.failed_level),
        "look_budget": plan.look_budget,
        "step_ms": round(1000 * plan.step_s),
        "dates_ms": [round(1000 * step * plan.step_s) for step in plan.inspections],
    }
