import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

matplotlib.use("agg")

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **common)
settings.register_profile("fuzz", max_examples=5000, **common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def data():
    folder = Path(os.environ.get("ERGODIC_DATA", Path(__file__).parents[2] / "shared/data"))
    if not (folder / "tsplib").is_dir():
        pytest.skip("the public data is absent; set ERGODIC_DATA to its folder")
    return folder


@pytest.fixture
def saved(tmp_path):
    def save(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
