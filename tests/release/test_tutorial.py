import re

import pytest
from tutorial import TEXT, follow


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows_and_makes_the_files_that_it_names(tmp_path):
    follow(tmp_path, 1, 2, 3, 4)  # tests/with_enterprise has the last step
    named = re.findall(r"`((?:fit|plan)/[^`]+)`", TEXT)
    assert len(named) == 9
    assert all((tmp_path / path).stat().st_size for path in named)
