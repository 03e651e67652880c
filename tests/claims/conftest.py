from pathlib import Path

import pytest

from fitrel import claims


@pytest.fixture(scope="session")
def swiss():
    return claims.load("swiss-liability")


@pytest.fixture(scope="session")
def outside(reference_data):
    return reference_data / "outside" / "claims"


@pytest.fixture(scope="session")
def danish(outside):
    return claims.load(outside / "danish.csv")


@pytest.fixture(scope="session")
def german():
    return Path(__file__).parents[2] / "docs" / "examples" / "claims-german.csv"


@pytest.fixture
def write(tmp_path):
    def written(text, name="losses.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return written
