"""Fixtures for the tests that drive a real compiler."""

import pytest
from compilers import COMPILERS, SYSTEM


@pytest.fixture(params=COMPILERS, ids=lambda compiler: compiler.version)
def ghc(request):
    """Each compiler that has been built."""
    return request.param


@pytest.fixture
def system_ghc():
    """For what does not depend on the compiler."""
    return SYSTEM
