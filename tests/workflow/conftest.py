import shutil

import pytest
from support import psrefract, tiny_study, write_study


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A folder, with a space in its name, where the tiny study has run in two blocks."""
    folder = tmp_path_factory.mktemp("a finished run")
    write_study(folder, tiny_study(realisations_per_job=2))
    (folder / "printed").write_text(
        psrefract("run", "study.yaml", "summary", "--cores", 2, cwd=folder).stdout
    )
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    """That folder, for a test to change."""
    return shutil.copytree(finished, tmp_path / "copy")
