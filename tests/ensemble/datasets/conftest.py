import pytest
from offline import astropy_cache, cache_ephemeris, no_network, observatories  # noqa: F401


@pytest.fixture(autouse=True)
def ephemeris(no_network):  # noqa: F811
    cache_ephemeris()
