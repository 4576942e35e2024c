"""Each parameter that tempo2 reads, on TOAs that tempo2 has made ideal."""

import re

import numpy as np
import pytest
from support import ROOT
from with_tempo2.agreement import AGREED, apart, pint_residuals, read, written
from with_tempo2.catalogue import INERT, LACKING, PULSAR, PUT_BACK, SAME, lines_of, write_par

pytestmark = pytest.mark.slow


def ideal_pair(tempo2, folder, entry, site="coe"):
    par, tim = write_par(folder / "a.par", entry), folder / "a.tim"
    tempo2.make_ideal(par, tim, site)
    return par, tim


@pytest.mark.parametrize("name", SAME)
def test_we_read_and_write_it_as_tempo2_does(tempo2, tmp_path, name):
    pair = ideal_pair(tempo2, tmp_path, SAME[name])
    timed, said = read(*pair)
    ours = timed.solution.residuals()
    assert ours.std() < AGREED
    assert [text for text in said if "T2CMETHOD TEMPO" not in text] == []
    errors = 1e-6 * np.array(tempo2.columns(*pair, "err")[0], dtype=float)
    np.testing.assert_allclose(timed.residuals.errors, errors, rtol=1e-6)
    corrected = written(timed, tmp_path)
    assert (tempo2.residuals(*corrected) - ours).std() < AGREED
    # PINT alone would not look in $TEMPO2 for the clock files that these need.
    if "BIPM" not in SAME[name] and "TZRSITE pks" not in SAME[name]:
        assert (pint_residuals(*corrected) - ours).std() < AGREED


@pytest.mark.parametrize("name", ["TCB", "DM series", "DMX", "DMMODEL", "FD", "FDDC", "CM"])
def test_at_the_barycentre_too(tempo2, tmp_path, name):
    timed, _ = read(*ideal_pair(tempo2, tmp_path, SAME[name], site="@"))
    assert timed.residuals.values.std() < AGREED
    corrected = written(timed, tmp_path)
    assert max(tempo2.residuals(*corrected).std(), pint_residuals(*corrected).std()) < AGREED


def test_what_steers_a_fit_changes_no_residual(tempo2, tmp_path):
    par, tim = ideal_pair(tempo2, tmp_path, "")
    write_par(par, INERT)
    timed, said = read(par, tim)
    assert said == []
    assert max(tempo2.residuals(par, tim).std(), timed.residuals.values.std()) < AGREED


@pytest.mark.parametrize("name", PUT_BACK)
def test_a_changing_chromatic_delay_stays_and_is_named(tempo2, tmp_path, caplog, name):
    caplog.set_level("INFO", "psrefract")
    par, tim = ideal_pair(tempo2, tmp_path, PUT_BACK[name])
    ours = read(par, tim)[0].residuals.values
    stem = re.sub(r"_\d+$", "", PUT_BACK[name].split()[0])
    assert re.search(f"put back into the residuals: .*{stem}", caplog.text)
    assert ours.std() > 100 * AGREED
    assert (tempo2.residuals(write_par(par, ""), tim) - ours).std() < AGREED


@pytest.mark.parametrize("name", LACKING)
def test_what_pint_lacks_is_named_with_a_bound(tempo2, tmp_path, name):
    par, tim = write_par(tmp_path / "a.par", LACKING[name]), tmp_path / "a.tim"
    tempo2.make_ideal(write_par(tmp_path / "b.par", LACKING[name].replace("PHASE", "#")), tim)
    timed, said = read(par, tim)
    (warning,) = (text for text in said if "PINT has no term" in text)
    for line in lines_of(LACKING[name].split("|")[1]):
        assert line.split()[0].upper().rstrip("0123456789") in warning
    bound = 1e-6 * float(re.search(r"which is (\S+) us", warning)[1])
    assert apart(timed.residuals.values, tempo2.residuals(par, tim), 1 / 20) < bound


#: Words in tempo2's parser that are values, parts of other keys or the codes of its messages.
NOT_KEYS = re.compile(
    r"TDB|TCB|SI|IF99|FB90|IAU2000B|TEMPO|T2C|MJD|FREQ|NAME|TEL|SCALED|LINEAR|DE414|INPOP06|MEAN"
    r"|TZR|PARAM|AUTO|(DMMODEL|IFUNC|NE_SW_IFUNC|QIFUNC_[PC])_\w+|BT[12]P|BIN3"
)


def keys_of_the_parser(tempo2):
    """From the strings of the part of its library that reads a par file."""
    library = (tempo2.home.parents[1] / "lib/libtempo2.a").read_bytes()
    start = library.index(b"\0PSR\0PSRB\0PSRJ\0")
    strings = library[start : library.index(b"\0DM_SERIES\0", start)].decode().split("\0")
    words = {word.upper() for word in strings if re.fullmatch(r"\w+", word)}
    return {word for word in words if not NOT_KEYS.fullmatch(word)}


def test_no_key_of_tempo2s_passes_in_silence(tempo2, tmp_path, caplog):
    """Each is in the catalogue, or else a warning and the manual name it."""
    caplog.set_level("INFO", "psrefract")
    entries = [PULSAR, INERT, *SAME.values(), *PUT_BACK.values()]
    tried = {line.split()[0].upper() for entry in entries for line in lines_of(entry)}
    tried |= {key.rstrip("0123456789") for key in tried} | {"WAVEDM"}  # it matches these in part
    keys = keys_of_the_parser(tempo2)
    assert len(keys) > 250
    rest = sorted(key + "1" * key.endswith("_") for key in keys - tried)
    par, tim = ideal_pair(tempo2, tmp_path, "")
    write_par(par, f"BINARY T2; {SAME['T2, BT2P']}; " + "; ".join(f"{key} 1" for key in rest))
    said = " ".join(read(par, tim)[1]) + caplog.text
    manual = (ROOT / "docs/real-data.md").read_text(encoding="utf-8")
    listed = [name.replace("…", r"\w*") for name in re.findall(r"`([\w…]+)`", manual.upper())]
    assert [key for key in rest if not re.search(rf"\b{key.rstrip('12345')}\d*\b", said)] == []
    assert [key for key in rest if not re.fullmatch("|".join(listed), key)] == []
