"""How much even epochs flatter joint mitigation, and what the strategy's modes lose.

python benchmarks/uneven_epochs.py RESIDUALS.csv ...

Each table gives only its epochs. The pulsar is the default study's B1937+21, in six channels.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import psrefract
from psrefract.ensemble.stages.assumptions import assumed_spectra
from psrefract.ensemble.stages.corrections import correction_assuming
from psrefract.ensemble.strategy.choices import Choice
from psrefract.ensemble.strategy.scoring import Scorer
from psrefract.estimators.grouping import group_epochs
from psrefract.study.case import Case
from psrefract.study.load import case_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import train
from psrefract.study.white_noise import noise_of
from psrefract.units import NS

STUDY = psrefract.load_study({"models": {"2_term": [2]}, "weightings": ["formal"]})
CHANNELS, REALISATIONS = [0.7, 0.9, 1.2, 1.6, 2.2, 3.1], 80
JOINT = ("joint", "covariance")


def scores(case: Case) -> tuple[float, float]:
    """The rms over all the scored realisations, in ns: by the strategy, and by the summary."""
    totals = np.array(
        [total_of(case, delays_through(case, screen_of(case, n))) for n in range(REALISATIONS)]
    )
    training, whole = train(case), Choice(np.ones((1, len(CHANNELS)), bool), np.ones(1))
    (score,) = (s for s in Scorer(case, totals, training).scores(whole) if s.model == JOINT[0])
    correct, noise = (
        correction_assuming(case, assumed_spectra(case, training)[JOINT]),
        noise_of(case),
    )
    variances = [
        correct(totals[n] + noise.draw(len(case.mjds), case.random("noise", n))).var()
        for n in range(1, REALISATIONS, 2)
    ]
    return np.sqrt(np.mean(score.errors["rms"].rms ** 2)) / NS, np.sqrt(np.mean(variances)) / NS


if __name__ == "__main__":
    pulsar = case_of(STUDY, "B1937+21", "kolmogorov").changed(pulsar={"frequencies_ghz": CHANNELS})
    for path in map(Path, sys.argv[1:]):
        dates = np.sort(pd.read_csv(path)["mjd"].to_numpy())
        epochs = group_epochs(dates, 6.5)
        mjds = np.bincount(epochs, dates) / np.bincount(epochs)
        modes, exact = scores(pulsar.changed(pulsar={"mjds": mjds}))
        even, _ = scores(pulsar.changed(pulsar={"mjds": np.linspace(mjds[0], mjds[-1], len(mjds))}))
        print(
            f"{path.stem}, {len(mjds)} epochs: {modes:.1f} ns, which is {modes / exact:.3f} of "
            f"full least squares and {modes / even:.3f} of even epochs",
            flush=True,
        )
