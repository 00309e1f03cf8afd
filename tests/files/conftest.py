import warnings

import pytest


@pytest.fixture
def quiet():
    """What is not in doubt gets no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield
