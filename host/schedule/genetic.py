"""The paper's genetic algorithm (section 6.2), on a whole population at once."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from host.arrays import Array
from host.files.settings import Settings
from host.progress import with_progress

Bits = NDArray[np.bool_]  # (individuals, steps); bit k is an inspection at step k + 1


class GeneticSettings(Settings):
    """The paper gives the last three; it names no population or tournament size."""

    population: int = Field(300, ge=2, le=10_000)
    tournament: int = Field(2, ge=1, le=100)
    generations: int = Field(100, ge=1, le=100_000)
    crossover: float = Field(0.5, ge=0, le=1)
    mutation: float = Field(0.01, ge=0, le=1)  # for each bit


def evolve_dates(
    costs: Array, most_looks: int, longest_wait: int, settings: GeneticSettings, seed: int
) -> list[int]:
    rng = np.random.default_rng(seed)
    size, steps = settings.population, len(costs) - 1
    bits = _repair(rng.random((size, steps)) < min(most_looks / steps, 0.5), most_looks, rng)
    bits = _close_gaps(bits, most_looks, longest_wait)
    prices = _price(bits, costs)
    for _ in with_progress(range(settings.generations), settings.generations, "Evolving plans"):
        champion = bits[prices.argmin()]
        rivals = rng.integers(size, size=(size, settings.tournament))
        parents = bits[rivals[np.arange(size), prices[rivals].argmin(axis=1)]]
        bits = _cross(parents, settings.crossover, rng)
        bits = _repair(bits ^ (rng.random(bits.shape) < settings.mutation), most_looks, rng)
        bits = _close_gaps(bits, most_looks, longest_wait)
        bits[0] = champion
        prices = _price(bits, costs)
    return [int(step) + 1 for step in np.flatnonzero(bits[prices.argmin()])]


def _cross(parents: Bits, chance: float, rng: np.random.Generator) -> Bits:
    pairs, steps = len(parents) // 2, parents.shape[1]
    cuts = rng.integers(1, max(steps, 2), size=(pairs, 1))
    swapped = (np.arange(steps) >= cuts) & (rng.random((pairs, 1)) < chance)
    one, other = parents[:pairs], parents[pairs : 2 * pairs]
    children = [np.where(swapped, other, one), np.where(swapped, one, other)]
    return np.vstack([*children, parents[2 * pairs :]])


def _repair(bits: Bits, most_looks: int, rng: np.random.Generator) -> Bits:
    """Forces the final inspection, and drops others at random until the wear limit holds."""
    bits[:, -1] = True
    over = np.flatnonzero(bits.sum(axis=1) > most_looks)
    if over.size:
        lots = np.where(bits[over], rng.random((over.size, bits.shape[1])), np.inf)
        lots[:, -1] = -1
        bits[over] = lots <= np.partition(lots, most_looks - 1, axis=1)[:, [most_looks - 1]]
    return bits


def _close_gaps(bits: Bits, most_looks: int, longest_wait: int) -> Bits:
    """Adds an inspection where a gap runs out, and drops one that the later gaps cannot spare."""
    size, steps = bits.shape
    if longest_wait >= steps:
        return bits
    due, spare = np.full(size, longest_wait), np.full(size, most_looks - 1)
    for step, looks in enumerate(bits.T[:-1], 1):
        looks &= spare * longest_wait >= steps - step
        looks |= due == step
        due[looks] = step + longest_wait
        spare -= looks
    return bits


def _price(bits: Bits, costs: Array) -> Array:
    individuals, columns = np.nonzero(bits)
    dates = columns + 1
    # Each individual ends at the last step, which the modulus turns into the next one's start.
    before = np.roll(dates, 1) % bits.shape[1]
    return np.bincount(individuals, costs[before, dates]).astype(float)
