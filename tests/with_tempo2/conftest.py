import os
from pathlib import Path

import pytest
from offline import astropy_cache, cache_ephemeris, no_network, observatories  # noqa: F401
from with_tempo2.judge import Tempo2

HOME = Path(os.environ.get("TEMPO2", ""))


@pytest.fixture(scope="session")
def judges(tmp_path_factory):
    if not (HOME.is_absolute() and (HOME.parents[1] / "bin/tempo2").is_file()):
        pytest.skip("tempo2 is absent; make test-tempo2 installs it")
    large = ("jb2gps.clk", "pks2gps.clk", "mk2utc.clk")
    return [Tempo2(HOME, tmp_path_factory.mktemp("tempo2"), also) for also in ((), large)]


@pytest.fixture
def tempo2(judges, no_network, monkeypatch):  # noqa: F811
    """tempo2 itself. psrefract has the ephemerides, and finds the clock files through $TEMPO2."""
    monkeypatch.setenv("TEMPO2", str(HOME))
    cache_ephemeris()
    return judges[0]


@pytest.fixture
def tempo2_with_every_site(judges, tempo2):
    return judges[1]
