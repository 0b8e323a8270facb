import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    folder = os.environ.get("FRAGVRP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set FRAGVRP_DATA to a folder of the public benchmark files")
    return Path(folder).resolve()
