import os

import pytest
from hypothesis import HealthCheck, settings
from support import BIRDS, write

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=70,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=2000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture
def birds_file(tmp_path):
    return write(tmp_path / "birds.ttl", BIRDS)
