"""Keeping faults out of what is learned.

An installation gives the same error whenever the aircraft flies the same speed. Ice, a plug and
wear depend on the time instead.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.ndimage import label

from host.arrays import Array
from host.errors import InputError
from host.installation.mutual import Mutual, fit_mutual, lasting, scatter_of
from host.installation.readings import Anchor, Readings
from host.report.flight import Mask
from host.report.wording import moment

SAME_SPEED = 0.07
STEEPEST = 0.7  # change of an error over that of the speed; at 1 a probe ignores the air
_LEAST_S = 10
_TOLERANCE = 0.015  # of the airspeed; more in rough air
_SOUND = 0.03  # a look with no more error than this beyond the best look's shows no ice
_FIRST_S = 10
_TOUCHDOWN_S = 6


@dataclass(frozen=True)
class Evidence:
    mutual: Mutual
    anchors: list[Anchor]
    look_scatter: float  # the standard deviation of one look's error
    left_out: Mask  # as faulty
    unvouched: Mask  # at the end of the flight
    late_looks: int  # left out there


def screen(readings: Readings) -> Evidence:
    """Raises `InputError` if the flight cannot tell the installation from a fault."""
    kept = readings.steady & ~readings.faulty
    kept &= ~_unrepeated(readings, kept)
    scatter = _look_scatter(readings, kept)
    kept &= ~_spoilt_excursions(readings, kept)
    anchors = _anchors_within(readings, kept)
    kept &= ~_around_odd_looks(readings, anchors, scatter)
    anchors = _anchors_within(readings, kept)
    left_out = readings.steady & ~kept
    # Ice that comes late and stays looks like slowing down for good, so the tail that follows the
    # last return to a sound look's speed needs other support.
    home = _home(readings, kept, anchors)
    tail = readings.time_s > readings.time_s[home][-1]
    is_supported = _seen_at_take_off(readings, kept, home, tail)
    trusted = [
        anchor
        for anchor in anchors
        if readings.force
        or not (anchor.rows & tail).any()
        or (is_supported and _spares_a_probe(readings, anchor))
    ]
    is_vouched = readings.force or (is_supported and len(trusted) == len(anchors))
    unvouched = tail & kept & (not is_vouched)
    mutual = _fit(readings, kept & ~unvouched)
    return Evidence(mutual, trusted, scatter, left_out, unvouched, len(anchors) - len(trusted))


def _fit(readings: Readings, kept: Mask) -> Mutual:
    if (kept_s := readings.flight.seconds(kept)) < _LEAST_S:
        raise InputError(
            f"it holds {kept_s:.0f} s of steady flight with no sign of a fault, and {_LEAST_S} s "
            "are needed; use a longer flight, with clean probes in dry air"
        )
    return fit_mutual(readings.speed[kept], readings.apart[kept], readings.flight.record_s)


def _misfits(readings: Readings, kept: Mask) -> Array:
    return readings.apart[kept] - _fit(readings, kept).at(readings.speed[kept])


def _look_scatter(readings: Readings, kept: Mask) -> float:
    """The reference is taken to feel its own gusts as much as the calmest probe does."""
    count = len(readings.probes)
    scatter = min(
        scatter_of(each[:, None], readings.rows(3)) for each in _misfits(readings, kept).T
    )
    return float(scatter * np.sqrt((count + 1) / (count - 1))) if count > 1 else 0.005


def _unrepeated(readings: Readings, kept: Mask) -> Mask:
    """The stretches in which the probes differ otherwise than they mostly do at that speed."""
    misfits, scatter = lasting(_misfits(readings, kept), readings.flight.record_s)
    tolerance = max(_TOLERANCE, 5 * scatter)
    middle = np.median(misfits, axis=1) if len(readings.probes) > 2 else misfits[:, 0]
    misfits = misfits - middle[:, None]
    odd = np.zeros_like(kept)
    odd[kept] = np.abs(misfits).max(axis=1) > tolerance
    # If the first stretch is the odd one, or the misfit drifts, the rest may be the fault.
    speeds = readings.speed[kept]
    usual = np.abs(speeds - np.quantile(speeds, 0.5, method="nearest")) < SAME_SPEED
    starts = [each[: readings.rows(_FIRST_S)] for each in (odd[kept], odd[kept][usual])]
    third = max(int(usual.sum()) // 3, 1)
    drift = np.median(misfits[usual][-third:], axis=0) - np.median(misfits[usual][:third], axis=0)
    drifts = np.abs(drift).max() > max(_TOLERANCE, 3 * scatter)
    if drifts or odd[kept].mean() > 0.4 or any(start.mean() > 0.5 for start in starts):
        raise InputError(
            f"at the same speed the probes differ by {100 * np.ptp(misfits, axis=1).max():.0f} % "
            "more at one time than at another, as with ice, a plug or wear; "
            "use a flight with clean probes in dry air"
        )
    return readings.widened(odd)


def _anchors_within(readings: Readings, kept: Mask) -> list[Anchor]:
    """A look counts in changing air too, since the board waits for a steady moment."""
    usable = kept | (~readings.steady & ~readings.faulty)
    anchors = [anchor for anchor in readings.anchors() if usable[anchor.rows].all()]
    if not anchors:
        raise InputError(
            "no look compared sound probes with a believed reference, so nothing says which probe "
            "is right; fly a plan with looks at cruise and in slow flight, in dry air. --force "
            "also takes the looks that the board did not believe"
        )
    return anchors


def _around_odd_looks(readings: Readings, anchors: list[Anchor], scatter: float) -> Mask:
    """Of two looks that no curve can join, the one with the larger error saw a fault of all probes.

    It may have lasted from the sound look before it to the sound look after it.
    """
    odd_s = set()
    for one, other in combinations(anchors, 2):
        allowed = max(_TOLERANCE, 5 * scatter) + STEEPEST / 2 * abs(
            one.true_speed - other.true_speed
        )
        if abs(one.error - other.error) > allowed:
            odd_s.add(max(one, other, key=lambda anchor: abs(anchor.error)).time_s)
    suspect = np.zeros(len(readings.time_s), bool)
    sound = [anchor for anchor in anchors if anchor.time_s not in odd_s]
    for time_s in odd_s:
        ends_s = [readings.time_s[each.rows][-1] for each in sound if each.time_s < time_s]
        next_s = min((each.time_s for each in sound if each.time_s > time_s), default=np.inf)
        suspect |= (readings.time_s > max(ends_s, default=-np.inf)) & (readings.time_s < next_s)
    return suspect


def _spoilt_excursions(readings: Readings, kept: Mask) -> Mask:
    """A spell away from the usual speed has little to be compared with, so one fault spoils it."""
    usual = np.median(readings.speed[kept])
    spells, _ = label(readings.flying & (np.abs(readings.speed - usual) > 2 * SAME_SPEED))
    touching_down = readings.widened(~readings.flying, _TOUCHDOWN_S)
    spoilt = spells[readings.steady & ~kept & ~touching_down]
    # The flight's first steady spell is spared: without it a later fault would set the standard.
    first = spells[kept][: readings.rows(_FIRST_S)][-1]
    return np.asarray(np.isin(spells, spoilt) & (spells > 0) & (spells != first))


def _home(readings: Readings, kept: Mask, anchors: list[Anchor]) -> Mask:
    """The records at the speed of a look that shows no ice."""
    least = min(abs(anchor.error) for anchor in anchors)
    home = np.zeros_like(kept)
    for anchor in anchors:
        if abs(anchor.error) <= least + _SOUND:
            home |= anchor.rows | (kept & (np.abs(readings.speed - anchor.speed) < SAME_SPEED))
    return home


def _seen_at_take_off(readings: Readings, kept: Mask, home: Mask, tail: Mask) -> bool:
    """The probes differ in the tail as they did when the aircraft first gathered speed."""
    if not (speeds := readings.speed[tail & kept]).size:
        return False
    run = readings.flying & (readings.time_s < readings.time_s[home][0])
    run &= (readings.speed >= speeds.min()) & (readings.speed <= np.median(speeds) + SAME_SPEED)
    if not run.any():
        return False
    expected = _fit(readings, kept).at(readings.speed[run]).mean(axis=0)
    change = np.ptp(expected - readings.apart[home].mean(axis=0))
    misfit = np.ptp(readings.apart[run].mean(axis=0) - expected)
    return bool(change > _TOLERANCE and misfit < change / 2)


def _spares_a_probe(readings: Readings, anchor: Anchor) -> bool:
    """One probe has lost little against the reference, so no ice covers them all."""
    return bool(anchor.error + readings.apart[anchor.rows].mean(axis=0).max() > -_SOUND)


def describe_stretches(readings: Readings, mask: Mask) -> str:
    return f"{readings.flight.seconds(mask):.0f} s, from {moment(readings.time_s[mask][0])}"
