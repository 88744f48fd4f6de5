import pytest

from host.maintenance.quality import QualityModel, load_quality, optimise_policies


@pytest.fixture(scope="session")
def paper(examples):
    return load_quality(examples / "quality.toml")


@pytest.fixture(scope="session")
def best(paper):
    return optimise_policies(paper)


@pytest.fixture(scope="session")
def changed(paper):
    """The paper's model with some settings changed, each named without its table."""

    def build(**settings):
        data = paper.model_dump()
        for key, value in settings.items():
            tables = (table for table in data.values() if isinstance(table, dict) and key in table)
            next(tables, data)[key] = value
        return QualityModel(**data)

    return build
