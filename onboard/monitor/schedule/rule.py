"""The adaptive rule: from the probes' levels, how many steps to wait. See docs/planning.md.

It weighs each wait on a short list: the cost of what would stay unseen meanwhile, plus the
host's estimate of the rest of the mission. Choosing allocates nothing, and the limits that are
checked here keep every value within 31 bits whatever the tables hold.
"""

from array import array
from binascii import a2b_base64

from onboard.documents import Document, RefusalError
from onboard.marks import machine_code
from onboard.units import LARGEST_INT

MAX_STEPS = 2000
MAX_WAITS = 24
MAX_DISTANCE_MILLI = 1_000_000
MAX_GROWTH_MILLI = 500_000
MAX_WEIGHT = 1023
MAX_RISK = (1 << 14) - 1
MAX_BASE_SHIFT = 12
MAX_LOOK_COST = 1 << 27
MAX_COMMON_COST = 1 << 26
MISSION_TICKS = 2048  # a cost is a risk times ticks, however many steps the mission has
EXPOSURE_SHIFT = 10
SLOPE_SHIFT = 4  # slopes are in sixteenths


class Rule:
    def __init__(self, document: Document, probes: int) -> None:
        self.steps = document.number("steps", 2, MAX_STEPS)
        self.reserve_looks = document.number("reserve_looks", 0, 100_000)
        self.growths_milli = document.numbers("growths_milli", 0, MAX_GROWTH_MILLI)
        self._waits = _rising(document, "waits", self.steps, MAX_WAITS)
        self._edges_milli = _rising(document, "edges_milli", MAX_DISTANCE_MILLI, 64)
        self._looks = _rising(document, "looks", MAX_STEPS, 64)
        self._nodes = document.number("nodes", 2, self.steps)
        self._degraded_weight = document.number("degraded_weight", 0, MAX_WEIGHT)
        self._failed_weight = document.number("failed_weight", 0, MAX_WEIGHT)
        self._risk_shift = document.number("risk_shift", 0, 16)
        self._look_cost = document.number("look_cost", 0, MAX_LOOK_COST)
        self._tables = document.numbers("tables", 0, probes - 1)
        if not probes == len(self._tables) == len(self.growths_milli):
            raise RefusalError("the rule is not for %d probes; plan again" % probes)
        if self._waits[-1] != self.steps or self._looks[0] != 1:
            raise RefusalError("the rule does not cover the mission; plan again")
        columns = len(self._waits)
        self._common_costs = [0] * columns
        if document.has("common_costs"):
            self._common_costs = document.numbers("common_costs", 0, MAX_COMMON_COST)
            if len(self._common_costs) != columns:
                raise RefusalError("the rule's common_costs are damaged; plan again")
        self._table_size = (len(self._edges_milli) + 1) * columns
        # Chances travel as square roots, so that small ones survive. Row 0 is ours: no chance.
        roots = _unpacked(document, "chances", (max(self._tables) + 1) * self._table_size)
        self._roots = bytes(columns) + roots
        self._row_size = 1 + 3 * self._nodes
        self._values = array(
            "h", _unpacked(document, "values", 2 * len(self._looks) * self._row_size)
        )
        for row in range(0, len(self._values), self._row_size):
            if not 0 <= self._values[row] <= MAX_BASE_SHIFT:
                raise RefusalError("the rule's values are out of range; plan again")
        # Each probe's rows of chances, by the crossing that it could make.
        self._sound_degrades = [0] * probes
        self._sound_fails = [0] * probes
        self._degraded_fails = [0] * probes
        self._risks = [0] * columns
        self._exposures = [0] * columns
        self._unseen = [0] * columns

    def set_probe(self, index: int, to_degraded_milli: int, to_failed_milli: int) -> None:
        """A distance of 0 or less is a threshold that the probe is known to have passed."""
        fails = self._row(index, to_failed_milli)
        self._sound_degrades[index] = self._row(index, to_degraded_milli)
        self._sound_fails[index] = fails if to_degraded_milli > 0 else 0
        self._degraded_fails[index] = 0 if to_degraded_milli > 0 else fails

    @machine_code
    def wait(self, steps_left: int, looks: int, longest: int) -> int:
        """For the probes as they were set. The last of the `looks` goes to the last step.

        No wait is above `longest`, or so short that the other looks would need one that is.
        """
        if looks < 2:
            return min(steps_left, longest)
        shortest = min(steps_left - (looks - 1) * longest, longest)
        last = self._accumulate(steps_left)
        ticks = MISSION_TICKS // self.steps
        values, risks, exposures = self._values, self._risks, self._exposures
        row = (_count_to(self._looks, looks - 1) - 1) * self._row_size
        span, gaps = self.steps - 1, self._nodes - 1
        best_wait, best_cost = steps_left, self._unseen[last]
        if steps_left > longest:
            best_wait, best_cost = longest, LARGEST_INT
        for column in range(last):
            wait = self._waits[column]
            if not shortest <= wait <= longest:
                continue
            after = steps_left - wait
            place = (after - 1) * gaps
            at = row + 1 + 3 * (place // span)
            far = place % span
            near = span - far
            pending = risks[last] - risks[column]
            exposure = exposures[last] - exposures[column] - risks[column] * after * ticks
            rest = (values[at] * near + values[at + 3] * far) // span * (1 << values[row])
            slope = (values[at + 1] * near + values[at + 4] * far) // span
            share = (values[at + 2] * near + values[at + 5] * far) // span
            rest += slope * pending >> SLOPE_SHIFT
            rest += share * (exposure >> EXPOSURE_SHIFT) >> SLOPE_SHIFT
            cost = self._unseen[column] + max(rest, self._look_cost)
            if cost < best_cost:
                best_wait, best_cost = wait, cost
        return best_wait

    def _row(self, index: int, distance_milli: int) -> int:
        if distance_milli <= 0:
            return 0
        row = 1 + _count_to(self._edges_milli, distance_milli)
        return self._tables[index] * self._table_size + row * len(self._waits)

    @machine_code
    def _accumulate(self, steps_left: int) -> int:
        """Sums over each wait. Returns the column that it has cut short at the mission's end."""
        ticks, shift, roots = MISSION_TICKS // self.steps, self._risk_shift, self._roots
        last = _count_to(self._waits, steps_left - 1)
        before = old_risk = old_rate = old_common = exposure = unseen = 0
        for column in range(last + 1):
            degrade = fail = 0
            for at in self._sound_degrades:
                degrade += roots[at + column] * roots[at + column]
            for at in self._sound_fails:
                fail += roots[at + column] * roots[at + column]
            only_degrade = degrade - fail if degrade > fail else 0
            for at in self._degraded_fails:
                fail += roots[at + column] * roots[at + column]
            failing = self._failed_weight * fail
            risk = (failing + self._degraded_weight * degrade) >> shift
            rate = (failing + self._degraded_weight * only_degrade) >> shift
            if risk > MAX_RISK:
                risk, rate = MAX_RISK, min(rate, MAX_RISK)
            gap = self._waits[column] - before
            common = self._common_costs[column]
            if column == last:
                part = steps_left - before
                risk = old_risk + (risk - old_risk) * part // gap
                rate = old_rate + (rate - old_rate) * part // gap
                common -= (common - old_common) // gap * (gap - part)
                gap = part
            exposure += (old_risk * (gap + 1) + risk * (gap - 1)) * ticks >> 1
            unseen += (old_rate * (gap + 1) + rate * (gap - 1)) * ticks >> 1
            self._risks[column] = old_risk = risk
            self._exposures[column] = exposure
            self._unseen[column] = unseen + common
            old_rate, old_common = rate, common
            before += gap
        return last


def _count_to(rising: list[int], value: int) -> int:
    """How many are at most `value`."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


def _rising(document: Document, key: str, highest: int, most: int) -> list[int]:
    numbers = document.numbers(key, 1, highest)
    if not 1 <= len(numbers) <= most or numbers != sorted(set(numbers)):
        raise RefusalError("the rule's %s must be 1 to %d rising numbers; plan again" % (key, most))
    return numbers


def _unpacked(document: Document, key: str, size: int) -> bytes:
    try:
        content = a2b_base64(document.word(key))
    except ValueError:
        content = b""
    if len(content) != size:
        raise RefusalError("the rule's %s are damaged; plan again" % key)
    return content
