"""The error that the probes share: measured by the looks, and carried to the other speeds."""

from dataclasses import dataclass

import numpy as np

from host.arrays import Array
from host.installation.screening import SAME_SPEED, Evidence

_CLEAR_CHANGE = 0.01  # in the probes' differences; a smaller one says little of the shared error


@dataclass(frozen=True)
class Group:
    """The looks at about one speed."""

    speed: float
    error: float
    doubt: float  # its standard deviation
    looks: int


def groups_of(evidence: Evidence) -> list[Group]:
    """From the slowest to the fastest."""
    members: list[list[tuple[float, float]]] = []
    for speed, error in sorted((anchor.speed, anchor.error) for anchor in evidence.anchors):
        if not members or speed - members[-1][0][0] > 2 * SAME_SPEED:
            members.append([])
        members[-1].append((speed, error))
    # Looks at one speed may differ by more than gusts explain, as when one was made in a turn.
    squares = sum(len(looks) * np.var(looks, axis=0)[1] for looks in members)
    repeats = max(len(evidence.anchors) - len(members), 1)
    scatter = max(evidence.look_scatter, float(np.sqrt(squares / repeats)))
    groups = []
    for looks in members:
        speed, error = np.mean(looks, axis=0).tolist()
        doubt = scatter / len(looks) ** 0.5
        # Gusts must not be learned: the middle probe keeps as much of its error as stands out.
        middle = error + float(np.median(evidence.mutual.at(np.array([speed]))))
        error -= middle * min((doubt / middle) ** 2, 1) if middle else 0
        groups.append(Group(speed, error, doubt, len(looks)))
    return groups


def errors_at_knots(evidence: Evidence, groups: list[Group]) -> Array:
    """Each probe's, as the logarithm of its reading over the true airspeed."""
    mutual = evidence.mutual
    anchored = mutual.at(np.array([group.speed for group in groups]))
    shared = []
    for knot, apart in zip(mutual.knots, mutual.apart, strict=True):
        above = sum(group.speed < knot for group in groups)
        if above in (0, len(groups)):
            # Beyond the looks, nothing says who is right: the middle probe keeps its error.
            nearest = max(above - 1, 0)
            shared.append(groups[nearest].error - np.median(apart - anchored[nearest]))
            continue
        # Between them, the shared error has changed as far as the probes' differences have.
        slow, fast = groups[above - 1], groups[above]
        change = anchored[above] - anchored[above - 1]
        by_speed = (knot - slow.speed) / (fast.speed - slow.speed)
        along = (apart - anchored[above - 1]) @ change + _CLEAR_CHANGE**2 * by_speed
        along /= change @ change + _CLEAR_CHANGE**2
        shared.append(slow.error + np.clip(along, 0, 1) * (fast.error - slow.error))
    return np.asarray(mutual.apart + np.array(shared)[:, None])
