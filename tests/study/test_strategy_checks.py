import warnings

import pytest
import yaml
from support import PULSAR, psrefract, tiny_study, write_study

from psrefract import PsrefractError, PsrefractWarning, load_study
from psrefract.study.starter import starter_study

#: The fourth channel is at 0.8591 GHz, and they are 106 MHz apart.
TWELVE = {"start": 0.54, "stop": 1.71, "count": 12}


def study_with(channels, **bands):
    receivers = {name: {"lowest_ghz": a, "highest_ghz": b} for name, (a, b) in bands.items()}
    return tiny_study(pulsars={"p": PULSAR | {"frequencies_ghz": channels}}, receivers=receivers)


def misses(study):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_study(study)
    return [str(each.message) for each in caught if "misses" in str(each.message)]


def test_a_channel_that_misses_a_receiver_by_a_megahertz_is_named(tmp_path):
    study = study_with(TWELVE, UHF=(0.54, 1.09), L=(0.86, 1.71))
    message = (
        "The channel of p at 0.8591 GHz misses the receiver L by 0.91 MHz, so L does not observe "
        "it. If it should, move the channel or receivers.L.lowest_ghz."
    )
    assert misses(study) == [message]
    for words in (["check"], ["run", "--dry-run"]):
        done = psrefract(words[0], write_study(tmp_path, study), *words[1:], cwd=tmp_path)
        assert message in done.stderr + done.stdout


def test_a_channel_that_no_receiver_observes_need_not_be_so_near():
    (message,) = misses(study_with(TWELVE, UHF=(0.54, 0.8), L=(0.88, 1.71)))
    assert "misses the receiver L by 21 MHz, so no receiver observes it" in message
    (message,) = misses(study_with(TWELVE, wide=(0.54, 1.7)))
    assert message.endswith("receivers.wide.highest_ghz.")


@pytest.mark.parametrize(
    ("channels", "bands"),
    [
        (TWELVE, {"UHF": (0.54, 1.09), "L": (0.88, 1.71)}),
        (TWELVE, {"L": (0.95, 1.71)}),
        ({"start": 0.2, "stop": 3.0, "count": 15}, {"a": (0.2, 1.0), "b": (1.2, 2), "c": (2.2, 3)}),
        ({"start": 0.7025, "stop": 1.2975, "count": 120}, {"low": (0.7, 1), "high": (1, 1.3)}),
    ],
    ids=["another observes it", "far", "on the edges", "fine channels"],
)
def test_no_miss_is_seen_where_the_bands_look_meant(channels, bands):
    assert misses(study_with(channels, **bands)) == []


def test_a_channel_that_falls_back_on_the_studys_error_is_named():
    study = study_with([0.8, 1.4, 1.8, 2.3], UHF=(0.7, 0.9), L=(1.1, 1.9))
    study["receivers"]["L"]["toa_error_ns"] = 200
    with pytest.warns(PsrefractWarning, match="p at 2.3 GHz, .* observing.toa_error_ns, .* is 50"):
        load_study(study)
    study["receivers"]["L"]["highest_ghz"] = 2.4
    with warnings.catch_warnings(action="error"):
        load_study(study)


@pytest.mark.parametrize("objective", ["postfit_rms", "detectable_amplitude"])
def test_a_timing_fit_needs_epochs_to_spare(objective):
    load_study(tiny_study(strategy={"objective": objective}, observing={"epochs": 10}))
    with pytest.raises(PsrefractError, match=f"{objective}, but .* at only 9 epochs"):
        load_study(tiny_study(strategy={"objective": objective}, observing={"epochs": 9}))


def test_a_starter_study_plans_for_a_search_and_one_that_names_no_objective_for_the_rms():
    studies = yaml.safe_load(starter_study(None, None, None)), tiny_study()
    objectives = [load_study(study).settings["strategy"]["objective"] for study in studies]
    assert objectives == ["detectable_amplitude", "rms"]
