"""What the board measures of its own rig."""

from dataclasses import dataclass
from typing import Self

from onboard.link.messages import read_numbers
from onboard.units import NO_READING


def in_units(value: int, divisor: float) -> float | None:
    return None if value == NO_READING else value / divisor


def scaled(word: str, divisor: float) -> list[float | None]:
    return [in_units(value, divisor) for value in read_numbers(word)]


@dataclass(frozen=True)
class Survey:
    """Lists end with the reference. Pressures are raw: no zero, gain or polarity."""

    heard_shares: list[float]
    noises_pa: list[float | None]
    deployed_pa: list[float | None]  # means while the reference was out
    stowed_pa: float | None  # the reference's mean before that
    out_ms: float | None  # until the end switch closed
    back_ms: float | None  # until it opened again
    closed_when_stowed: bool
    static_pa: float | None

    @classmethod
    def from_reply(cls, reply: dict[str, str]) -> Self:
        out_ms, back_ms = scaled(reply["travel_ms"], 1)
        return cls(
            [permille / 1000 for permille in read_numbers(reply["heard_permille"])],
            scaled(reply["noise_cpa"], 100),
            scaled(reply["deployed_cpa"], 100),
            scaled(reply["stowed_cpa"], 100)[0],
            out_ms,
            back_ms,
            reply["closed_when_stowed"] == "1",
            scaled(reply["static_pa"], 1)[0],
        )

    @property
    def wind_pa(self) -> float | None:
        """What the reference felt on coming out. Its zero cancels."""
        deployed_pa = self.deployed_pa[-1]
        return (
            None if deployed_pa is None or self.stowed_pa is None else deployed_pa - self.stowed_pa
        )
