"""A pair with what real ones have: an orbit, DMX, back ends with noise, and wandering channels."""

import numpy as np
from support import KOLMOGOROV

from psrefract import load_study
from psrefract.ensemble.datasets.ideal import ideal_pair
from psrefract.ensemble.datasets.truth import truth_of
from psrefract.study.load import case_of

PAR = """\
PSR B0557+20
RAJ 06:00:00 1
DECJ 30:00:00 1
PMRA 3 1
PMDEC -4 1
PX 0.5 1 0.1
F0 311.7 1
F1 -1e-15 1
PEPOCH 56000
DM 50
DM1 1e-3 1
DMEPOCH 56000
DMX_0001 0.004 1
DMXR1_0001 54000
DMXR2_0001 58000
DMX_0002 0.01 1
DMXR1_0002 58001
DMXR2_0002 58002
FD1 1e-5 1
JUMP -fe low 3e-5 1
JUMP -fe unused 1e-5 1
BINARY ELL1
PB 1.37 1
A1 2 1
TASC 56000.1 1
EPS1 2e-6 1
EPS2 1e-6 1
EFAC -fe low 1.5
EQUAD -fe low 0.2
ECORR -fe low 0.4
EFAC -fe high 0.8
RNAMP 0.01
RNIDX -3
EPHEM DE421
CLK TT(TAI)
UNITS TDB
"""
SESSIONS = 40
BANDS = {"low": (730, 780, 840, 900), "high": (1200, 1400, 1600, 1850)}


def write_real_pair(folder, par=PAR, sessions=SESSIONS):
    """The two bands are observed two days apart. The TOAs lie on no pulse, and need not."""
    random, lines = np.random.default_rng(1), ["FORMAT 1"]
    for session, mjd in enumerate(55000 + np.cumsum(random.uniform(30, 70, sessions))):
        for days, (band, channels) in zip((0, 2), BANDS.items(), strict=True):
            lines += [
                f"s{session} {mhz + random.uniform(-2, 2):.3f} {mjd + days:.8f} "
                f"{random.uniform(0.1, 0.5):.3f} coe -fe {band} -be X -flux 3"
                for mhz in channels
            ]
    (folder / "real.par").write_text(par)
    (folder / "toas.tim").write_text("\n".join([*lines, ""]))
    (folder / "real.tim").write_text("FORMAT 1\nINCLUDE toas.tim\n")
    return {"par": str(folder / "real.par"), "tim": str(folder / "real.tim")}


def dataset_of(folder, pulsar, realisation=0, **changes):
    """A pulsar's case, ideal pair and truth, and the paths of its pair and of its twin."""
    settings = {"pulsars": {"P": pulsar}, "media": {"k": KOLMOGOROV}, "models": {"m": []}}
    case = case_of(load_study(settings | changes), "P", "k")
    truth = truth_of(case, ideal := ideal_pair(case), realisation)
    (par := folder / "P.par").write_text(ideal.par)
    (tim := folder / "P.tim").write_text(ideal.tim(sum(truth.values()), "all"))
    (twin := folder / "twin.tim").write_text(ideal.tim(sum(truth.values()) - truth["ism"], "twin"))
    return case, ideal, truth, (par, tim), (par, twin)
