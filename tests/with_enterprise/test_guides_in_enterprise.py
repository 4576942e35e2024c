import pytest
from guides import follow

pytest.importorskip("enterprise", reason="enterprise is absent; make test-enterprise installs it")


def test_the_guide_to_the_fit_ends_in_enterprise(tmp_path):
    follow("fit", tmp_path, 1, 2, 5)


def test_the_guide_to_data_sets_ends_in_a_search(tmp_path, monkeypatch):
    (tmp_path / "astropy").mkdir()
    monkeypatch.setenv("ASTROPY_CACHE_DIR", str(tmp_path / "astropy"))
    follow("datasets", tmp_path, 1, 2, 4)
