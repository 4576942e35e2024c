import pytest
from astropy.utils import data, iers
from offline import cache_clock_files, cache_ephemeris


@pytest.fixture(scope="session")
def astropy_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("astropy")


@pytest.fixture(autouse=True)
def no_network(astropy_cache, monkeypatch):
    """Astropy has a cache of its own, and may not go online."""
    monkeypatch.setenv("ASTROPY_CACHE_DIR", str(astropy_cache))
    with data.conf.set_temp("allow_internet", False), iers.conf.set_temp("auto_download", False):
        yield


@pytest.fixture
def observatories(no_network, real_data):
    """The public data, with all that PINT needs to read TOAs from real telescopes."""
    cache_ephemeris()
    cache_clock_files(real_data / "clock")
    return real_data
