"""What refraction does to a search for the background, and how much of that our model undoes.

psrefract run config/array.yaml datasets --directory FOLDER
python benchmarks/array_search.py {fit,table,agree} FOLDER
"""

import argparse
import json
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from array_search_common import Seen, search
from array_search_noise import as_pulsar, compared, seen_under, standard_noise, toas_of
from array_search_recovery import load

import psrefract
from psrefract.files.atomic import write_text
from psrefract.study.injection import injection_at
from psrefract.study.load import case_of
from psrefract.toas.frames import frame_of
from psrefract.toas.residuals import Residuals
from psrefract.units import DISPERSION, GHZ, NS

STUDY, MEDIUM = Path(__file__).resolve().parents[1] / "config/array.yaml", "kolmogorov"
#: Each analysis: the plasma that its data have, and then its noise model.
ANALYSES = "none standard", "dispersion standard", "all standard", "all ours"
#: Each paired difference: an analysis, less another.
DIFFERENCES = {
    "the plasma, standard model": ("all standard", "none standard"),
    "the plasma, our model": ("all ours", "none standard"),
    "dispersion": ("dispersion standard", "none standard"),
    "refraction, standard model": ("all standard", "dispersion standard"),
    "refraction, our model": ("all ours", "dispersion standard"),
    "ours less standard": ("all ours", "all standard"),
}


class Campaign:
    """The data sets in a folder, and the fits to them, each of which is made once and kept."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.study = folder, psrefract.load_study(STUDY)
        self.sets = folder / "results/datasets" / MEDIUM
        self.names = sorted(path.stem for path in self.sets.glob("0/*.par"))
        self.realisations = sorted(int(path.parent.name) for path in self.sets.glob("*/noise.json"))
        if not self.realisations:
            raise SystemExit(f"{self.sets} has no data set. Run the target datasets first.")
        self._loaded = cache(lambda name: load(self.sets / "0", name))

    def data(self, name: str, realisation: int) -> dict[str, Residuals]:
        """A pulsar's residuals with no plasma, with its dispersion alone, and with all of it.

        Realisations share their dates and timing model, so only the first is read by PINT.
        """
        case, path = case_of(self.study, name, MEDIUM), self.sets / f"{realisation}/truth.parquet"
        truth = pd.read_parquet(path, filters=[("pulsar", "==", name)])
        mjds, frequencies = truth["mjd"].to_numpy(), GHZ * truth["frequency_ghz"].to_numpy()
        injected, ism = (
            injection_at(case, realisation, mjds, frequencies),
            NS * truth["ism_ns"].to_numpy(),
        )
        np.testing.assert_allclose(injected.delays, ism, atol=NS, err_msg="another screen")
        others = NS * truth[["background_ns", "red_ns", "white_ns"]].sum(axis=1).to_numpy()
        # Each channel averages the DM over its own image, which is already an effect of scattering.
        highest = frequencies == frequencies.max()
        columns = injected.columns[highest].repeat(len(mjds) // highest.sum())
        plasma = {
            "none": np.zeros(len(mjds)),
            "dispersion": DISPERSION * columns / frequencies**2,
            "all": ism,
        }
        toas = toas_of(self._loaded(name))
        return {key: replace(toas, values=others + each) for key, each in plasma.items()}

    def fitted(self, name: str, realisation: int) -> dict[str, Any]:
        """For each analysis of one pulsar: its noise dictionary, and what the search needs."""
        path = self.folder / f"fits/{realisation}/{name}.json"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, json.dumps(dict(self._fit(name, realisation)), default=list))
        found: dict[str, Any] = json.loads(path.read_text())
        return found

    def _fit(self, name: str, realisation: int) -> Iterator[tuple[str, Any]]:
        data = self.data(name, realisation)
        result = psrefract.fit(frame_of(data["all"]))
        yield "recommended", result.models.query("recommended")["model"].item()
        for analysis in ANALYSES:
            plasma, model = analysis.split()
            hint = result.noise_of("dm_chromatic") if plasma == "all" else None
            noise = result.noise if model == "ours" else standard_noise(data[plasma], hint)
            yield (
                analysis,
                {"noise": noise, "seen": vars(seen_under(noise, as_pulsar(data[plasma])))},
            )

    def array(self, realisation: int, analysis: str) -> list[Seen]:
        """What the search needs of each pulsar."""
        stored = (self.fitted(name, realisation)[analysis]["seen"] for name in self.names)
        return [Seen(*map(np.array, each.values())) for each in stored]  # type: ignore[arg-type]

    def searched(self, realisation: int, analysis: str) -> dict[str, float]:
        """The search of the whole array."""
        path = self.folder / f"fits/{realisation}/search {analysis}.json"
        if not path.exists():
            write_text(path, json.dumps(search(self.array(realisation, analysis))))
        found: dict[str, float] = json.loads(path.read_text())
        return found


def fit(campaign: Campaign) -> None:
    """Fit every pulsar of every data set. It resumes where it was stopped."""
    for realisation, name in product(campaign.realisations, campaign.names):
        start = time.process_time()
        model = campaign.fitted(name, realisation)["recommended"]
        print(f"{realisation} {name}: {model}, {time.process_time() - start:.1f} s", flush=True)


def table(campaign: Campaign) -> None:
    """Means over the realisations and their standard errors: of each analysis, and of pairs."""
    found = {
        analysis: pd.DataFrame(campaign.searched(each, analysis) for each in campaign.realisations)
        for analysis in ANALYSES
    }
    for rows in found.values():
        rows["squared_amplitude"] /= (
            campaign.study.settings["datasets"]["background"]["amplitude"] ** 2
        )
    found |= {name: found[one] - found[other] for name, (one, other) in DIFFERENCES.items()}
    print(f"{len(campaign.realisations)} realisations: mean ± standard error (rms about the mean)")
    cells = {
        name: rows.apply(lambda x: f"{x.mean():.3f} ± {x.sem():.3f} ({x.std():.3f})")
        for name, rows in found.items()
    }
    print(pd.DataFrame(cells).T.to_string())
    pairs = product(campaign.names, campaign.realisations)
    chosen = [(name, campaign.fitted(name, each)["recommended"]) for name, each in pairs]
    print(pd.DataFrame(chosen).value_counts().unstack(fill_value=0).to_string())


def agree(campaign: Campaign) -> None:
    """On the last data set, as read from its own files: our algebra beside enterprise's."""
    last = campaign.realisations[-1]
    for plasma, folder, model in (("all", "", "ours"), ("none", "no_ism", "standard")):
        analysis, files = f"{plasma} {model}", campaign.sets / str(last) / folder
        pulsars = [as_pulsar(toas_of(load(files, name))) for name in campaign.names]
        noises = [campaign.fitted(name, last)[analysis]["noise"] for name in campaign.names]
        print(analysis, compared(campaign.array(last, analysis), pulsars, noises), flush=True)


if __name__ == "__main__":
    steps = {step.__name__: step for step in (fit, table, agree)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=steps)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", psrefract.PsrefractWarning)
    steps[arguments.step](Campaign(arguments.folder))
