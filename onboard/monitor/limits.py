"""The rig's limits, and what they make of a difference between two readings."""

from onboard.documents import Document
from onboard.monitor.tuning import CLEARLY_FLYING_CMS, GROSS_CMS, GROSS_PERMILLE


class Limits:
    def __init__(self, settings: Document) -> None:
        self.min_speed_cms = settings.number("min_speed_cms", 0, 5000)
        self.max_speed_cms = settings.number("max_speed_cms", self.min_speed_cms + 1, 13_000)
        self.min_compare_cms = settings.number("min_compare_cms", 300, self.max_speed_cms)
        self.max_fall_cms2 = settings.number("max_fall_cms2", 50, 5000)
        self.max_rise_cms2 = settings.number("max_rise_cms2", 50, 5000)
        self.agree_cms = settings.number("agree_cms", 20, 1000)
        self.agree_permille = settings.number("agree_permille", 10, 300)
        self.zero_drift_cpa = settings.number("zero_drift_cpa", 0, 20_000)
        self.max_zero_cpa = settings.number("max_zero_cpa", 100, 200_000)
        self.level_scale_permille = settings.number("level_scale_permille", 10, 1000)
        self.degraded_weight_milli = settings.number("degraded_weight_milli", 1, 1000)
        self.flying_cms = self.min_speed_cms + CLEARLY_FLYING_CMS

    def level_milli(self, error_e4: int) -> int:
        return abs(error_e4) * 100 // self.level_scale_permille

    def tolerance_cms(self, speed_cms: int) -> int:
        return max(self.agree_cms, speed_cms * self.agree_permille // 1000)

    def differ(self, one_cms: int, other_cms: int, slack_cms: int = 0) -> bool:
        """In slow air a little drift is a lot of speed, so the pressures must differ too."""
        gap_cms = abs(one_cms - other_cms) - slack_cms
        if gap_cms <= self.agree_cms or gap_cms <= self.tolerance_cms(max(one_cms, other_cms)):
            return False
        gap_cpa = abs(one_cms * abs(one_cms) - other_cms * abs(other_cms)) // 163
        return gap_cpa > self.zero_drift_cpa * 2 // 3

    def conflict(self, one_cms: int, other_cms: int, slack_cms: int) -> bool:
        """They differ, and one of them is clearly flying."""
        if -self.agree_cms <= one_cms - other_cms <= self.agree_cms:
            return False
        flying = one_cms >= self.flying_cms or other_cms >= self.flying_cms
        return flying and self.differ(one_cms, other_cms, slack_cms)


def far_apart(one_cms: int, other_cms: int) -> bool:
    """Nearly enough to mislead."""
    gap_cms = abs(one_cms - other_cms)
    return gap_cms > GROSS_CMS and 1000 * gap_cms > GROSS_PERMILLE * min(one_cms, other_cms)
