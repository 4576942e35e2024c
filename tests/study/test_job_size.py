import pytest
import yaml
from in_process import command

from psrefract import PsrefractWarning, load_study
from psrefract.study.job_size import CLUSTER_START_UP_SECONDS, good_job_size, mostly_start_up
from psrefract.study.load import cases_of


def test_many_small_jobs_get_a_warning_whose_advice_silences_it():
    with pytest.warns(PsrefractWarning, match="realisations_per_job = 5, a block is") as said:
        load_study({"realisations": 5000, "realisations_per_job": 5})
    advised = int(str(said[0].message).split("Set it to ")[1].split(",")[0])
    study = load_study({"realisations": 5000, "realisations_per_job": advised})
    assert mostly_start_up(cases_of(study), CLUSTER_START_UP_SECONDS) is None


def test_the_default_study_is_too_small_to_warn_of_except_on_a_cluster():
    cases = cases_of(load_study())
    assert mostly_start_up(cases) is None
    assert "Set it to 100," in mostly_start_up(cases, CLUSTER_START_UP_SECONDS)


def test_slower_realisations_get_smaller_jobs():
    changes = {}, {"delays": {"engine": "image"}}, {"observing": {"epochs": 50_000}}
    sizes = [good_job_size(cases_of(load_study(each | {"realisations": 10}))) for each in changes]
    assert sizes[0] > sizes[1] > sizes[2] >= 1


def test_init_chooses_jobs_that_suit_a_large_ensemble_on_a_cluster():
    settings = yaml.safe_load(command("init").stdout)
    cases = cases_of(load_study(settings | {"realisations": 10_000}))
    assert settings["realisations_per_job"] == good_job_size(cases)
    assert mostly_start_up(cases, CLUSTER_START_UP_SECONDS) is None
