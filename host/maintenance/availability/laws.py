"""The distributions of a time. A call into scipy.stats costs too much for the search."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from host.arrays import Array


@dataclass(frozen=True)
class Law(ABC):
    scale: float
    shape: float

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def survival(self, times: Array) -> Array: ...

    @abstractmethod
    def log_density_of_log(self, times: Array) -> Array:
        """The logarithm of time times density, which is smooth even where the density is not."""

    @abstractmethod
    def share_of_mean(self, times: Array) -> Array:
        """E[X; X <= time] / E[X]."""

    @abstractmethod
    def at_scores(self, scores: Array) -> Array:
        """The quantiles that match standard normal scores, which keeps both tails exact."""

    @cached_property
    def median(self) -> float:
        return float(self.at_scores(np.zeros(1))[0])

    @cached_property
    def spread(self) -> float:
        """The width of the middle two thirds."""
        return float(np.ptp(self.at_scores(np.array([-1.0, 1.0]))))

    def density(self, times: Array) -> Array:
        return np.exp(self.log_density_of_log(times)) / times

    def limited_mean(self, times: Array) -> Array:
        """E[min(X, time)]."""
        return self.mean * self.share_of_mean(times) + times * self.survival(times)

    def _log_ratio(self, times: Array) -> Array:
        return np.log(np.maximum(times / self.scale, 1e-300))


class Weibull(Law):
    @cached_property
    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    def survival(self, times: Array) -> Array:
        return np.exp(-np.exp(self._log_hazard(times)))

    def log_density_of_log(self, times: Array) -> Array:
        log_hazard = self._log_hazard(times)
        return float(np.log(self.shape)) + log_hazard - np.exp(log_hazard)

    def share_of_mean(self, times: Array) -> Array:
        return np.asarray(special.gammainc(1 + 1 / self.shape, np.exp(self._log_hazard(times))))

    def at_scores(self, scores: Array) -> Array:
        return np.asarray(self.scale * (-special.log_ndtr(-scores)) ** (1 / self.shape))

    def _log_hazard(self, times: Array) -> Array:
        return np.minimum(self.shape * self._log_ratio(times), 100)


class Gamma(Law):
    @cached_property
    def mean(self) -> float:
        return self.scale * self.shape

    def survival(self, times: Array) -> Array:
        scaled = times / self.scale
        early = scaled < 1.1  # where scipy's upper function is ten times slower than its lower
        survival = np.empty_like(scaled)
        survival[early] = 1 - special.gammainc(self.shape, scaled[early])
        survival[~early] = special.gammaincc(self.shape, scaled[~early])
        return survival

    def log_density_of_log(self, times: Array) -> Array:
        constant = float(special.gammaln(self.shape))
        return self.shape * self._log_ratio(times) - times / self.scale - constant

    def share_of_mean(self, times: Array) -> Array:
        return np.asarray(special.gammainc(self.shape + 1, times / self.scale))

    def at_scores(self, scores: Array) -> Array:
        tails = special.ndtr(-np.abs(scores))
        lower, upper = (
            special.gammaincinv(self.shape, tails),
            special.gammainccinv(self.shape, tails),
        )
        return np.asarray(self.scale * np.where(scores < 0, lower, upper))


class Lognormal(Law):
    """`scale` is the median, and `shape` the deviation of the logarithm."""

    @cached_property
    def mean(self) -> float:
        return self.scale * float(np.exp(self.shape**2 / 2))

    def survival(self, times: Array) -> Array:
        return np.asarray(special.ndtr(-self._log_ratio(times) / self.shape))

    def log_density_of_log(self, times: Array) -> Array:
        constant = float(np.log(self.shape * np.sqrt(2 * np.pi)))
        return -((self._log_ratio(times) / self.shape) ** 2) / 2 - constant

    def share_of_mean(self, times: Array) -> Array:
        return np.asarray(special.ndtr(self._log_ratio(times) / self.shape - self.shape))

    def at_scores(self, scores: Array) -> Array:
        return self.scale * np.exp(self.shape * scores)


# Each family's law, and its least and greatest shape.
FAMILIES: dict[str, tuple[type[Law], float, float]] = {
    "weibull": (Weibull, 0.1, 1000),
    "gamma": (Gamma, 0.05, 1e6),
    "lognormal": (Lognormal, 0.001, 5),
    "exponential": (Weibull, 1, 1),
}
