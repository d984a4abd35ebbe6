import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def plant_jacobian(monkeypatch):
    """Return a function that gives the compiled walk a faulty ln|det J|, for this test only."""
    from radial_updates._radius import target, walk

    def plant(log_jacobian):
        monkeypatch.setattr(target, "log_jacobian", log_jacobian)
        monkeypatch.setattr(walk, "_compile_trial", walk._compile_trial.__wrapped__)

    return plant
