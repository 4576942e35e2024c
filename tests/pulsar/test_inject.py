import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from in_process import command, refusal
from pint.models import get_model_and_toas
from pint.residuals import Residuals
from pint.toa import read_toa_file
from promises import broken_promises
from saving import SAVED_AS, save
from simulated_toas import without_constant_dm
from support import PULSAR, tiny_study, write_study

from psrefract import load_study, simulate
from psrefract.toas.par_tim.messages import hushed
from psrefract.toas.par_tim.tim import read_tim

TIM = """\
FORMAT 1
C première nuit
a.ar 820.5 55000.1250000000123 0.5 gbt -fe low -to -1e-7
b.ar 1400.25 55001.1250000000543 1.5 gbt -fe high
TIME -1.0
c.ar 1400.25 55531.9999999999999 2.5 ao -fe high
"""
FORMS = SAVED_AS | {
    "tabs": lambda text: text.replace(" ", "\t"),
    "small letters": str.lower,
    "indented": lambda text: text.replace("\n", "\n  "),
    "no FORMAT": lambda text: text.replace("FORMAT 1", ""),
    "D exponents": lambda text: text.replace("820.5", "8.205D2").replace("-1.0", "-1d0"),
    "comments": lambda text: text.replace("low -to -1e-7", "low -to -1e-7 # kept\n# a.ar 1 2 3 4"),
    "SKIP": lambda text: text.replace("TIME", "SKIP\nnot a TOA\nNOSKIP\nTIME"),
    "END": lambda text: text + "END\nd.ar 820 55600.5 1 gbt\n",
}


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path, tiny_study(observing={"epochs": 12}))


def pint_reads(path):
    with hushed():
        return read_toa_file(str(path))[0]


def nanoseconds_between(before, after):
    pairs = zip(before, after, strict=True)
    return [86400e9 * ((b.mjd.jd1 - a.mjd.jd1) + (b.mjd.jd2 - a.mjd.jd2)) for a, b in pairs]


@pytest.mark.parametrize("engine", ["paraboloid", "image"])
def test_pint_recovers_a_realisation_from_a_simulated_pair(tmp_path, engine):
    # At 0.1 GHz the delays pass half a turn, so this needs the pulse numbers.
    pulsar = PULSAR | {"frequencies_ghz": [0.1, 0.7, 1.4, 3], "scintillation_bandwidth_mhz": 0.5}
    settings = tiny_study(pulsars={"P": pulsar}, observing={"epochs": 7}, delays={"engine": engine})
    command("inject", write_study(tmp_path, settings), "--realisation", 2, "--out", tmp_path)
    assert broken_promises("inject", tmp_path) == []
    rows = simulate(load_study(settings), "P", "k", 2)
    with hushed():
        files = (str(tmp_path / f"injected.{kind}") for kind in ("par", "tim"))
        model, toas = get_model_and_toas(*files, ephem="builtin")
        recovered = Residuals(toas, model, subtract_mean=False).time_resids.to_value("ns")
    assert recovered.max() > 2.5e6
    np.testing.assert_allclose(recovered, without_constant_dm(rows, rows) + rows["noise_ns"], 0, 1)
    np.testing.assert_allclose(toas.get_errors().to_value("ns"), rows["toa_error_ns"], 1e-5)
    table = pd.read_csv(tmp_path / "injected.csv")
    np.testing.assert_allclose(recovered, table["delay_ns"] + table["noise_ns"], 0, 1)


def test_real_toas_get_the_delays_at_their_own_dates_and_frequencies(tmp_path, study):
    mjds, frequencies = [54000.25, 54100.75, 55999.5], [0.4305, 0.82, 1.41, 4.8]
    own = tiny_study(pulsars={"P+1.a": PULSAR | {"mjds": mjds, "frequencies_ghz": frequencies}})
    rows = simulate(load_study(own), "P+1.a", "k", 0).iloc[[7, 0, 11, 2, 5, 1, 7]]
    studys_own = simulate(load_study(study), "P+1.a", "k", 0)
    lines = [f"x.ar {1e3 * row.frequency_ghz:g} {row.mjd} 1 gbt\n" for row in rows.itertuples()]
    tim = save(tmp_path, "real.tim", "FORMAT 1\n" + "".join(lines) + "gamma 0 55000.5 1 @\n")
    command("inject", study, "--tim", tim, "--out", tmp_path)
    moved = nanoseconds_between(pint_reads(tim), pint_reads(tmp_path / "injected.tim"))
    np.testing.assert_allclose(
        moved, [*without_constant_dm(rows, studys_own), 0], rtol=0, atol=0.05
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_tim_file_reads_the_same_however_it_was_saved(tmp_path, form):
    tim = read_tim(save(tmp_path, "a.tim", FORMS[form](TIM)))
    toas = pint_reads(save(tmp_path, "again.tim", tim.text([toa for _, toa in tim.toas])))
    clean = pint_reads(save(tmp_path, "clean.tim", TIM))
    assert nanoseconds_between(clean, toas) == [0, 0, 0]
    assert [(t.freq, t.error, t.obs, t.flags) for t in toas] == [
        (t.freq, t.error, t.obs, t.flags) for t in clean
    ]


def test_tempos_formats(tmp_path):
    princeton = "1               1949.609 53478.2858714192189    21.71"
    lines = [
        princeton,
        f"3 name          430.0001{'53479.28587141921891':20}{'1.5':>9}{'0.00125':>25}",
        f" {'parkes':24}{'1400.5':>9}{'53480.1234567890123':>21}{'0.0':>7} {'2.5':>8}{'7':>9}",
    ]
    original = pint_reads(save(tmp_path, "a.tim", "\n".join([*lines, princeton])))
    tim = read_tim(save(tmp_path, "b.tim", "\n".join([*lines, "\t".join(princeton.split())])))
    toas = pint_reads(save(tmp_path, "again.tim", tim.text([toa for _, toa in tim.toas])))
    assert nanoseconds_between(original, toas) == [0, 0, 0, 0]
    assert [(t.freq, t.error, t.obs) for t in toas] == [(t.freq, t.error, t.obs) for t in original]
    assert toas[1].flags["ddm"] == "0.00125"


def test_every_toa_flag_and_digit_is_kept(tmp_path, study):
    save(tmp_path, "parts/deep er.tim", "sim.ar 820 55002.500000000000000001 1 gbt -j A -j B\n")
    save(tmp_path, "parts/one.tim", 'FORMAT 1\nJUMP\ninclude "deep er.tim"\nJUMP\n')
    text = "FORMAT 1\nmy file.ar 1400 55001.5 1 ao -cut -snr -inf -odd\nINCLUDE parts/one.tim\n"
    tim = save(tmp_path, "top.tim", text + "# a note\nb 1400 55300.5 1 ao -pp_dm 3.1 -pp_dme 0.1\n")
    assert (
        "-pp_dm flags are kept" in command("inject", study, "--tim", tim, "--out", tmp_path).stderr
    )
    written = (tmp_path / "injected.tim").read_text()
    toas = [line.split() for line in written.splitlines() if " -" in line]
    assert [" ".join(words[5:]) for words in toas] == [
        "-cut 1 -snr -inf -odd 1",
        "-j A -j B",
        "-pp_dm 3.1 -pp_dme 0.1",
    ]
    assert "# a note" in written
    assert ["jump" in toa.flags for toa in pint_reads(tmp_path / "injected.tim")] == [0, 1, 0]
    moved = (Fraction(toas[1][2]) - Fraction("55002.500000000000000001")) * 86400 * 10**9
    delay = pd.read_csv(tmp_path / "injected.csv")["delay_ns"][1]
    assert float(moved) == pytest.approx(delay, abs=2e-4)


@pytest.mark.parametrize("how", ["itself", "included", "linked"])
def test_an_input_is_never_overwritten(tmp_path, study, how):
    precious = tim = save(tmp_path, "a.tim" if how == "linked" else "injected.tim", TIM)
    if how == "included":
        tim = save(tmp_path, "top.tim", "INCLUDE injected.tim\n")
    if how == "linked":
        (tim.parent / "injected.tim").symlink_to(tim)
    words = "will not replace it" if how == "included" else "would overwrite the input"
    assert words in refusal("inject", study, "--tim", tim, "--out", tim.parent)
    assert precious.read_text(encoding="utf-8") == TIM


def test_a_circular_include_is_refused(tmp_path, study):
    save(tmp_path, "in/b.tim", "C back again\nINCLUDE ../a.tim\n")
    tim = save(tmp_path, "a.tim", TIM + "INCLUDE in/b.tim\n")
    message = refusal("inject", study, "--tim", tim, "--out", tmp_path)
    assert "b.tim, line 2: this INCLUDE is circular" in message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5 ao", "2.5 atlantis", "line 6: PINT does not know the site 'atlantis'"),
        ("2.5 ao", "2.5", "line 6: 'c.ar 1400.25 55531.9999999999999 2.5 -fe high' is not a"),
        ("2.5 ao", "2,5 ao", "line 6: the error is '2,5'"),
        ("55531.9", "2455531.9", "line 6: the MJD is 2455531.9"),
        ("820.5", "0.8205", "line 3: the frequency is 0.8205 MHz"),
        ("-fe low", "-fe very low", "line 3: 'low' is neither a flag nor"),
        ("-fe low", "-freq low", "line 3: PINT cannot read this TOA"),
        ("TIME -1.0", "TIME", "line 5: the value of TIME is ''"),
        ("TIME -1.0", "INCLUDE gone.tim", "line 5: INCLUDE names"),
        (TIM, "FORMAT 1\n", "it holds no arrival times"),
    ],
)
def test_a_bad_tim_file_is_refused_by_its_line(tmp_path, study, old, new, message):
    tim = save(tmp_path, "a.tim", TIM.replace(old, new))
    said = refusal("inject", study, "--tim", tim, "--out", tmp_path / "out")
    assert "a.tim" in said
    assert message in said
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Choose one with --pulsar: B1937+21, J1713+0747"),
        (["--pulsar", "B1937+21", "--medium", "fog"], "no medium 'fog'"),
        (["--realisation", "-1"], "--realisation is -1"),
    ],
)
def test_a_bad_choice_is_refused(tmp_path, options, message):
    assert message in refusal("inject", "--out", tmp_path, *options)


@pytest.mark.parametrize("name", ["J0931-1902_NANOGrav_9yv1", "NGC6440E"])
def test_real_tim_files(tmp_path, study, real_data, name):
    tim = real_data / "tim" / f"{name}.tim"
    command("inject", study, "--tim", tim, "--out", tmp_path)
    before, after = pint_reads(tim), pint_reads(tmp_path / "injected.tim")
    delays = pd.read_csv(tmp_path / "injected.csv")["delay_ns"]
    assert delays.std() > 50
    np.testing.assert_allclose(nanoseconds_between(before, after), delays, rtol=0, atol=0.05)
    if before[0].flags["format"] == "Tempo2":
        assert [toa.flags for toa in after] == [toa.flags for toa in before]


def test_every_real_toa_is_found(real_data):
    expected = json.loads((real_data / "expected.json").read_text())["tim"]
    assert expected
    for name, known in expected.items():
        toas = [toa for _, toa in read_tim(real_data / "tim" / name).toas]
        assert len(toas) == known["toas"]
        assert float(max(toa.mjd for toa in toas)) == pytest.approx(known["mjd_max"], abs=1e-6)
        lowest = min(float(toa.frequency_mhz) for toa in toas)
        assert lowest == pytest.approx(known["freq_min_mhz"], abs=1e-6)
