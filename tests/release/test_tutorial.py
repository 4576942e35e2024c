import re

import pytest
from tutorial import DATASETS, TEXT, follow


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows_and_makes_the_files_that_it_names(tmp_path):
    follow(tmp_path, 1, 2, 3, 4)  # tests/with_enterprise has the last step
    named = re.findall(r"`((?:fit|plan)/[^`]+)`", TEXT)
    assert len(named) == 9
    assert all((tmp_path / path).stat().st_size for path in named)


@pytest.mark.slow
def test_the_guide_to_data_sets_works_from_an_empty_cache(tmp_path, monkeypatch):
    (tmp_path / "astropy").mkdir()
    monkeypatch.setenv("ASTROPY_CACHE_DIR", str(tmp_path / "astropy"))
    follow(tmp_path, 1, 2, 3, page=DATASETS)  # tests/with_enterprise has the last step
