"""A sweep's figure, from made-up tables."""

import numpy as np
import pandas as pd
import pytest
from layout import code_words, faults, looked_at, pdf_of, print_faults, wording_faults

from psrefract.ensemble.sweep.figure import draw_swept_key
from psrefract.ensemble.sweep.labels import QUANTITIES
from psrefract.study.schema import number_keys

DEFAULT = [
    *((f"{n}_term", weighting) for n in (1, 2, 3, 4) for weighting in ("formal", "ism")),
    *[("high_frequency", "formal"), ("dm", "likelihood"), ("dm_chromatic", "likelihood")],
    *[("joint", "covariance"), ("joint_flux", "covariance")],
]
LONG = [(f"{'a_long_name_' * 5}{n}", "formal") for n in range(5)]


def table_of(key, values, corrections=DEFAULT, pulsars=("J0437-4715",)):
    names = [
        (key, v, p, "kolmogorov", *c, 50) for v in values for p in pulsars for c in corrections
    ]
    columns = ["key", "value", "pulsar", "medium", "model", "weighting", "realisations"]
    table, random = pd.DataFrame(names, columns=columns), np.random.default_rng(0)
    for name, middle, size in (
        ("postfit_rms_ns", "_median", 300),
        ("detectable_amplitude", "", 3e-15),
    ):
        table[name + middle] = centre = size * random.lognormal(size=len(table))
        table[f"{name}_p16"], table[f"{name}_p84"] = centre / 1.3, centre * 1.5
    return table


def drawn(folder, table, guessed=()):
    table.to_csv(folder / "sweep.csv", index=False)
    return draw_swept_key(str(folder / "sweep.csv"), table["key"][0], guessed, [])


@pytest.mark.parametrize(
    ("table", "scale"),
    [
        (table_of("scintillation_bandwidth_mhz", [1e-5, 0.01, 10, 1e4]), "log"),
        (table_of("velocity_angle_deg", np.linspace(-180, 180, 50), DEFAULT[:2]), "linear"),
        (table_of("beta", [4, 3.5, 11 / 3], LONG, ["a" * 64, "NA"]), "linear"),
        (table_of("dm_rms_pc_cm3", [0]), "linear"),
    ],
    ids=["decades", "many values", "long names", "one value"],
)
def test_any_sweep_is_fit_to_print(tmp_path, table, scale):
    figure = drawn(tmp_path, table)
    assert print_faults(pdf_of(figure)) + faults(looked_at(figure)) + wording_faults(figure) == []
    assert figure.axes[0].get_xscale() == scale


@pytest.mark.parametrize(("key", "first"), [("epochs", 1), ("span_yr", 1), ("dm_pc_cm3", 0)])
def test_it_plots_the_table_and_a_campaign_leads_with_the_amplitude(tmp_path, key, first):
    figure = drawn(tmp_path, table := table_of(key, [100, 25, 50], DEFAULT[2:4]))
    rms, amplitude = figure.axes[first], figure.axes[1 - first]
    assert ("Post-fit" in rms.get_ylabel(), amplitude.get_ylabel()) == (
        True,
        "Detectable amplitude",
    )
    assert figure.caption.partition("Left: ")[2].startswith(("the median rms", "the strain")[first])
    rows = table.query("weighting == 'ism'").sort_values("value")
    for axes, name, middle in (
        (rms, "postfit_rms_ns", "_median"),
        (amplitude, "detectable_amplitude", ""),
    ):
        line, bars = axes.lines[1], np.array(axes.collections[1].get_segments())
        assert line.get_label() == "2-term fit, ISM weights"
        np.testing.assert_allclose(line.get_xydata(), rows[["value", name + middle]])
        np.testing.assert_allclose(bars[..., 1], rows[[f"{name}_p16", f"{name}_p84"]])
        low, high = axes.get_ylim()
        assert low < bars[..., 1].min() < bars[..., 1].max() < high


def test_a_campaign_with_too_few_epochs_for_a_timing_fit_says_so(tmp_path):
    table = table_of("epochs", [5, 9], DEFAULT[:2])
    table[list(table.columns[-6:])] = np.nan
    assert "Too few epochs" in drawn(tmp_path, table).axes[0].texts[0].get_text()


@pytest.mark.parametrize(
    ("key", "said"), [("epochs", True), ("scintillation_bandwidth_mhz", False)]
)
def test_the_caption_names_a_guess_that_the_sweep_does_not_replace(tmp_path, key, said):
    caption = drawn(tmp_path, table_of(key, [20], DEFAULT[:1]), ["J0437-4715", "absent"]).caption
    assert ("of PSR J0437−4715 is a guess" in caption) == said
    assert "too small" not in caption


def test_each_key_that_can_be_swept_has_its_words():
    keys = {*number_keys("pulsar"), *number_keys("medium")} - {"spin_frequency_hz", "window_days"}
    assert set(QUANTITIES) == keys
    assert [word for each in QUANTITIES.values() for word in code_words(each.label)] == []


def test_the_caption_says_which_search_the_amplitude_is_for(tmp_path):
    caption = drawn(tmp_path, table_of("dm_pc_cm3", [300], DEFAULT[:1])).caption
    assert "models the error as stationary noise" in caption
