"""What a study's sweep may say, and the case that each of its values makes."""

import pandas as pd
import pytest
from made_up_array import write_pair
from support import KOLMOGOROV, PULSAR, tiny_case, tiny_study, write_study

from psrefract import PsrefractError, PsrefractWarning, load_study
from psrefract.study.describe import describe
from psrefract.study.idle_keys import why_idle
from psrefract.study.load import cases_of, combine
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delay_rows, delays_through
from psrefract.study.schema import number_keys
from psrefract.study.sweep import swept_cases

BY_DM = {"scintillation_bandwidth_mhz": None, "dm_pc_cm3": 70}
BY_TIME = {"effective_velocity_km_s": None, "scintillation_time_s": 300}
SMOOTH = {
    "spectrum": "gaussian",
    "outer_scale_au": None,
    "correlation_scale_au": 10,
    "dm_rms_pc_cm3": 1e-3,
}
MJDS = {"mjds": [60000, 60030, 60100, 60150]}
RATED = {"low": {"lowest_ghz": 0.5, "highest_ghz": 1.2, "toa_error_ns": 90}}
ALL_RATED = RATED | {"high": {"lowest_ghz": 1.2, "highest_ghz": 4, "toa_error_ns": 30}}


def settings(pulsar=None, medium=None, **changes):
    def given(keys):
        return {key: value for key, value in keys.items() if value is not None}

    pulsars = {"P+1.a": given(PULSAR | (pulsar or {}))}
    media = {"k": given(KOLMOGOROV | {"waves_per_octave": 8} | (medium or {}))}
    return tiny_study(pulsars=pulsars, media=media, observing={"epochs": 6}) | changes


def cases_at_values(given):
    study = combine([given])
    return list(swept_cases(study.settings, cases_of(study)).values())


def rows_of(case):
    return pd.DataFrame(delay_rows(case, 1, delays_through(case, screen_of(case, 1))))


#: For each key that can be swept: a value, and what the pulsar and the medium need for it to count.
TRIED = {
    "distance_kpc": (1, {}, {}),
    "screen_fraction": (0.2, {}, {}),
    "effective_velocity_km_s": (40, BY_TIME, {}),
    "scintillation_time_s": (200, {}, {}),
    "velocity_angle_deg": (-30, {}, {}),
    "ecliptic_longitude_deg": (10, {}, {}),
    "ecliptic_latitude_deg": (5, {}, {}),
    "scintillation_bandwidth_mhz": (0.1, BY_DM, {}),
    "dm_pc_cm3": (40, BY_DM, {}),
    "pulse_width_us": (20, {}, {}),
    "reference_frequency_ghz": (1, BY_DM | BY_TIME, {}),
    "toa_error_ns": (500, {"toa_error_ns": 5}, {}),
    "epochs": (7, {}, {}),
    "span_yr": (1, {"span_yr": 2}, {}),
    "beta": ("7/2", BY_DM, {}),
    "outer_scale_au": (100, {}, {}),
    "correlation_scale_au": (20, {}, SMOOTH),
    "dm_rms_pc_cm3": (2e-3, {}, SMOOTH),
    "waves_per_octave": (9, {}, {}),
    "axial_ratio": (2, {}, {}),
    "axis_angle_deg": (45, {}, {"axial_ratio": 2}),
}
#: A key, the pulsar, the medium and the rest of a study in which it is idle, and the reason.
IDLE = [
    ("spin_frequency_hz", {}, {}, {}, "only the data sets"),
    ("epochs", MJDS, {}, {}, "pulsars.P.1.a has mjds"),
    ("span_yr", MJDS, {}, {}, "has mjds"),
    ("toa_error_ns", {"toa_errors_ns": [5, 4, 3, 2, 1]}, {}, {}, "has toa_errors_ns"),
    ("toa_error_ns", {}, {}, {"receivers": ALL_RATED}, "a receiver with its own"),
    ("dm_pc_cm3", {}, {}, {}, "has a scintillation_bandwidth_mhz"),
    ("reference_frequency_ghz", BY_DM, {}, {}, "measured there"),
    ("velocity_angle_deg", {"effective_velocity_km_s": 0}, {}, {}, "km_s of 0"),
    ("axis_angle_deg", {}, {}, {}, "media.k has an axial_ratio of 1"),
    ("waves_per_octave", {}, SMOOTH | {"dm_rms_pc_cm3": 0}, {}, "no waves"),
    ("correlation_scale_au", {}, SMOOTH | {"dm_rms_pc_cm3": 0}, {}, "no waves"),
    ("outer_scale_au", {}, SMOOTH, {}, "a gaussian spectrum"),
    ("correlation_scale_au", {}, {}, {}, "a power_law spectrum"),
    ("dm_rms_pc_cm3", {}, {}, {}, "a power_law spectrum"),
]


def test_each_number_is_a_pulsars_or_a_mediums_and_is_tried_here_or_is_always_idle():
    pulsar, medium = number_keys("pulsar").keys(), number_keys("medium").keys()
    assert not pulsar & medium, "a sweep would have to say whose key it means"
    assert (pulsar | medium) - set(TRIED) == {"spin_frequency_hz", "window_days"}
    assert why_idle(tiny_case(), "window_days")


@pytest.mark.parametrize("key", TRIED)
def test_a_value_changes_the_rows_to_those_of_a_study_that_has_it(key):
    value, pulsar, medium = TRIED[key]
    engine = {"delays": {"engine": "image"}} if key == "pulse_width_us" else {}
    given = settings(pulsar, medium, **engine)
    ((case,),) = cases_at_values(given | {"sweep": {key: [value]}})
    if key in number_keys("medium"):
        by_hand = settings(pulsar, medium | {key: value}, **engine)
    else:
        speeds = dict.fromkeys(BY_TIME) if key in BY_TIME else {}
        by_hand = settings(pulsar | speeds | {key: value}, medium, **engine)
    rows, expected, before = map(
        rows_of, [case, *(cases_of(combine([x]))[0] for x in (by_hand, given))]
    )
    pd.testing.assert_frame_equal(rows, expected, check_exact=True)
    assert not rows.round(3).equals(before.round(3))


@pytest.mark.parametrize(("key", "pulsar", "medium", "more", "reason"), IDLE)
def test_a_key_that_could_change_nothing_is_refused(key, pulsar, medium, more, reason):
    with pytest.raises(PsrefractError, match=f"sweep.{key} could change nothing: .*{reason}"):
        combine([settings(pulsar, medium, **more, sweep={key: [3, 4]})])


@pytest.mark.parametrize(("key", "pulsar", "medium", "more"), [row[:4] for row in IDLE[:-3]])
def test_such_a_key_does_change_nothing(key, pulsar, medium, more):
    def rows(value):
        is_a_mediums = key in number_keys("medium")
        own = (pulsar, medium | {key: value}) if is_a_mediums else (pulsar | {key: value}, medium)
        return rows_of(cases_of(combine([settings(*own, **more)]))[0])

    # The engine's search stops within 0.001 ns of each delay.
    pd.testing.assert_frame_equal(rows(3), rows(4), rtol=0, atol=1e-3)


@pytest.mark.filterwarnings("ignore:.*No receiver covers")
def test_an_error_counts_while_any_channel_has_no_receiver_of_its_own():
    ((case,),) = cases_at_values(settings(receivers=RATED, sweep={"toa_error_ns": [500]}))
    ratios = (
        rows_of(case).toa_error_ns / rows_of(tiny_case(**settings(receivers=RATED))).toa_error_ns
    )
    assert list(ratios[:5]) == pytest.approx([1, 1, 10, 10, 10])


def test_a_case_that_a_key_cannot_change_is_left_out_with_a_word():
    given = settings(pulsars={"even": PULSAR, "real": PULSAR | MJDS}, sweep={"epochs": [9, 12]})
    with pytest.warns(PsrefractWarning, match="sweep.epochs leaves out .* pulsars.real has mjds"):
        load_study(given)
    assert [[c.pulsar["name"] for c in at] for at in cases_at_values(given)] == [["even"]] * 2


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ({"epochs": [50, 2]}, r"sweep.epochs\[1\] is 2. It must be a whole number from 3"),
        ({"epochs": [50.5]}, "is 50.5. It must be a whole number"),
        ({"beta": ["steep"]}, "is 'steep'. It must be a finite number from 3 to 4"),
        ({"beta": [float("nan")]}, "finite number"),
        ({"epochs": [50, "5e1"]}, "repeats 50"),
        ({"epochs": []}, "needs at least 1"),
        ({"epochs": 50}, "sweep.epochs is 50. It must be a list"),
        ([50], "It must be a set of keys"),
        ({"epoch": [50]}, "Did you mean epochs"),
        ({"observing.span_yr": [5]}, "Did you mean span_yr"),
        ({"jitter_ns": [1]}, "jitter_ns is not a pulsar's or a medium's key .* are distance_kpc"),
        ({"frequencies_ghz": [1]}, "key for one number. The keys here are"),
        ({"waves_per_octave": [96, 5000]}, "At sweep.waves_per_octave = 5000: .* limit is 50,000"),
        ({"dm_pc_cm3": [2000]}, "At sweep.dm_pc_cm3 = 2000: .* 1.45e-07 MHz"),
    ],
)
def test_a_value_is_checked_as_a_studys_own_is(sweep, words):
    with pytest.raises(PsrefractError, match=words):
        combine([settings(BY_DM, sweep=sweep)])


def test_a_sweep_needs_pulsars_and_has_a_limit(tmp_path):
    (residuals := tmp_path / "a.csv").touch()
    with pytest.raises(PsrefractError, match="could change nothing: the study has no pulsars"):
        combine([{"observations": {"a": {"residuals": residuals}}, "sweep": {"beta": [3]}}])
    with pytest.raises(PsrefractError, match="sweep gives 2 cases in 80,000 blocks"):
        combine([settings(realisations=10**6, sweep={"beta": [3, 4]})])


def test_a_sweep_cannot_silently_miss_what_a_par_and_a_tim_file_fill_in(tmp_path, monkeypatch):
    pytest.importorskip("pint")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    write_pair(tmp_path)
    (par := tmp_path / "a.par").write_text(par.read_text() + "PMRA 10\nPMDEC 5\nPOSEPOCH 56000\n")
    pair = {"par": par, "tim": tmp_path / "a.tim", "distance_kpc": 2, "dm_pc_cm3": 50}

    def swept(key, **own):
        ((case,),) = cases_at_values(settings(pulsars={"p": pair | own}, sweep={key: [12]}))
        return case

    with pytest.raises(PsrefractError, match=r"sweep.distance_kpc would leave .* proper motion"):
        swept("distance_kpc")
    assert swept("distance_kpc", effective_velocity_km_s=50).pulsar["distance_kpc"] == 12
    with pytest.raises(
        PsrefractError, match="tim file fills that in, unless it has its own epochs"
    ):
        swept("epochs")
    assert len(swept("epochs", epochs=20).mjds) == 12


def test_a_caution_names_the_values_that_earn_it_unless_the_study_does():
    sweep = {"effective_velocity_km_s": [85, 3], "beta": [3.5, 3.95]}
    with pytest.warns(PsrefractWarning) as said:
        load_study(settings(realisations=1, sweep=sweep))
    assert [str(each.message).partition(":")[0][:36] for each in said] == [
        "With one realisation, the ISM weight",
        "At sweep.effective_velocity_km_s = 3",
        "At sweep.beta = 3.95",
    ]


def test_a_printed_sweep_loads_as_itself(tmp_path):
    sweep = {"DM_pc_cm3": ["4e1", 70], "Beta": ["11/3", 4], "epochs": [10.0], "span_yr": None}
    study = load_study(write_study(tmp_path, settings(BY_DM, sweep=sweep)))
    assert study.settings["sweep"] == {"dm_pc_cm3": [40, 70], "beta": [11 / 3, 4], "epochs": [10]}
    (tmp_path / "copy.yaml").write_text(describe(study))
    assert load_study(tmp_path / "copy.yaml") == study


def test_each_pulsar_of_a_table_may_have_its_own_campaign_and_dm(tmp_path):
    (table := tmp_path / "array.csv").write_text(
        "name,epochs,span_yr,toa_error_ns,dm_pc_cm3,scintillation_bandwidth_mhz,pulse_width_us\n"
        "own,10,2,500,70,,1e4\n"
        "plain,,,,,1,\n"
    )
    defaults = PULSAR | {"scintillation_bandwidth_mhz": None}
    given = settings(pulsars=table, pulsar_defaults=defaults)
    own, plain = cases_of(combine([given | {"delays": {"engine": "image"}}]))
    assert list(own.mjds) == pytest.approx([60000 + 73.05 * n for n in range(10)], abs=1e-9)
    assert list(plain.mjds) == pytest.approx([60000 + 304.375 * n for n in range(6)], abs=1e-9)
    assert own.scattering.scintillation_bandwidth == pytest.approx(0.477e6, rel=1e-3)
    assert own.pulsar["pulse_width_us"] == 1e4
    assert rows_of(own).toa_error_ns[4] == pytest.approx(
        10 * rows_of(plain).toa_error_ns[4], rel=1e-3
    )


def test_a_table_refuses_a_part_of_an_epoch(tmp_path):
    (table := tmp_path / "array.csv").write_text("name,epochs\np,10.5\n")
    with pytest.raises(PsrefractError, match=r"line 2.*epochs is 10.5. It must be a whole number"):
        combine([settings(pulsars=table, pulsar_defaults=PULSAR)])


def test_a_cell_of_red_noise_holds_its_amplitude_and_then_its_index(tmp_path):
    (table := tmp_path / "array.csv").write_text("name,red_noise\np,2e-14 3.5\n")
    (case,) = cases_of(combine([settings(pulsars=table, pulsar_defaults=PULSAR)]))
    assert case.pulsar["red_noise"] == {"amplitude": 2e-14, "gamma": 3.5}
