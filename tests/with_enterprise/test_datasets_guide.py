import pytest
from tutorial import DATASETS, follow

pytest.importorskip("enterprise", reason="enterprise is absent; make test-enterprise installs it")


def test_the_guide_to_data_sets_ends_in_a_search(tmp_path, monkeypatch):
    (tmp_path / "astropy").mkdir()
    monkeypatch.setenv("ASTROPY_CACHE_DIR", str(tmp_path / "astropy"))
    follow(tmp_path, 1, 2, 4, page=DATASETS)
