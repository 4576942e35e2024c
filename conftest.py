"""enterprise needs a system library, so its examples run only where it is installed."""

from importlib.util import find_spec

import pytest

collect_ignore = (
    []
    if find_spec("enterprise")
    else [f"src/psrefract/pulsar/enterprise/{name}.py" for name in ("model", "signal")]
)


def pytest_addoption(parser):
    """Add --fail-on-skip, so that tests which need another program cannot pass without it."""
    parser.addoption(
        "--fail-on-skip", action="store_true", help="fail if a test skips, except for want of data"
    )


def pytest_sessionfinish(session):
    """Carry that option out."""
    if session.config.getoption("--fail-on-skip") and not hasattr(session.config, "workerinput"):
        skips = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped", [])
        if any("PSREFRACT_DATA" not in str(skip.longrepr) for skip in skips):
            pytest.exit("Tests were skipped, and --fail-on-skip forbids that.", returncode=1)
