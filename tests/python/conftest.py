import pytest

import gyre


@pytest.fixture
def calls():
    with gyre.count_calls() as counted:
        yield counted


@pytest.fixture
def native(calls):
    """Fails a test in which SciPy stood in."""
    yield
    assert not calls.fallbacks
