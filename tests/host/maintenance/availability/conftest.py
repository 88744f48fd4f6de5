import pytest

from host.maintenance.availability import AvailabilityModel, load_availability


@pytest.fixture(scope="session")
def paper(examples):
    """The paper's model, with other durations (Tc, Tp, Ti, H) or other tables."""
    printed = load_availability(examples / "availability.toml").model_dump(exclude_unset=True)

    def build(*durations, **tables):
        given = dict(zip(printed["durations"], durations, strict=False))
        return AvailabilityModel(**printed | {"durations": printed["durations"] | given} | tables)

    return build


def _time(distribution, scale, shape=None):
    return {"distribution": distribution, "scale": scale, "shape": shape}


_AWKWARD = {
    "gamma": (_time("gamma", 200, 5), _time("gamma", 60, 2), (48, 6, 1, 10)),
    "lognormal": (_time("lognormal", 800, 0.3), _time("lognormal", 150, 0.9), (60, 5, 2, 0)),
    "memoryless": (_time("exponential", 1000), _time("exponential", 400), (90, 4, 3, 25)),
    "infinite densities": (_time("weibull", 500, 0.6), _time("gamma", 900, 0.5), (200, 5, 4, 0)),
    "heavy tail": (_time("lognormal", 500, 1.4), _time("weibull", 200, 2), (100, 5, 3, 5)),
    "narrow onset": (_time("weibull", 1000, 200), _time("gamma", 300, 8), (300, 10, 2, 0)),
    "narrow delay": (_time("weibull", 580, 10), _time("lognormal", 13, 0.01), (260, 48, 3, 0)),
    "tiny times": (_time("weibull", 1e-4, 4), _time("weibull", 2e-5, 2), (1e-5, 1e-6, 2e-7, 0)),
}


@pytest.fixture(params=_AWKWARD.values(), ids=_AWKWARD)
def awkward(request, paper):
    onset, delay, durations = request.param
    return lambda objective="availability": paper(
        *durations, onset=onset, delay=delay, objective=objective
    )
