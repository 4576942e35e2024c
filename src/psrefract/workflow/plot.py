"""Any figure of a study, from its stored results and through the code that the rules call."""

import numbers
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from psrefract.ensemble.figures.case import CaseFiles, draw_case_figure
from psrefract.ensemble.figures.catalogue import CASE_FIGURES, MOST_CORRELATED, MOST_REALISATIONS
from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.figures.rms import draw_rms
from psrefract.ensemble.paper.figures import draw_paper_figure
from psrefract.ensemble.paper.scope import FIGURE_CASES, OF_FITS, lacking
from psrefract.ensemble.paper.sweep_figure import draw_sweep
from psrefract.ensemble.strategy.figures import draw_strategy
from psrefract.ensemble.strategy.sensitivity_figure import draw_sensitivity
from psrefract.ensemble.sweep.figure import draw_swept_key
from psrefract.ensemble.wave_optics.figures import draw_cuts, draw_errors
from psrefract.errors import PsrefractError
from psrefract.files.plotting.plate import Plate
from psrefract.files.provenance import digest_of
from psrefract.study.case import Case
from psrefract.study.guess import guessed_pulsars
from psrefract.study.load import Study, case_of, cases_of, combine, require
from psrefract.study.schema import nearest
from psrefract.workflow.plan import Plan
from psrefract.workflow.stamps import Stamps


def plot(results: str | os.PathLike[str], name: str, realisation: int | None = None) -> Plate:
    """Draw one of a study's figures from its results, and write nothing.

    Parameters
    ----------
    results
        The folder ``results`` of a run, or a copy of it.
    name
        The name of the figure's PDF within that folder, without its ending: ``"paper/figure_6"``,
        ``"sweep/epochs"`` or ``"figures/B1937+21@kolmogorov@delays"``.
    realisation
        The one to show, in place of the study's ``figures.realisation``. If its rows were not kept,
        it is simulated again. A figure of the whole ensemble is the same for any.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, with its ``caption``. It has its printed size, and ``savefig`` saves it in
        the study's style. It is not one of pyplot's, so it needs no closing.

    Raises
    ------
    PsrefractError
        If the study has no such figure or realisation, or a result that it needs is missing or
        damaged.

    Examples
    --------
    After ``psrefract run``:

    >>> import psrefract
    >>> figure = psrefract.plot("results", "paper/figure_6", realisation=3)  # doctest: +SKIP
    >>> figure.savefig("corrected.pdf")  # doctest: +SKIP
    """
    folder = Path(results)
    if not (folder / "study.yaml").is_file() or (folder / "results/study.yaml").is_file():
        raise PsrefractError(f"{folder}: this is not the folder results/ that a run writes.")
    study = combine([_intact(folder, "study.yaml")])
    require(study, "pulsars")
    figures = _Stored(folder, _showing(study, realisation)).figures()
    if (name := str(name)) not in figures:
        raise PsrefractError(
            f"{folder}: the study has no figure {name!r}. {_advice(study, name, figures)}"
        )
    return figures[name]()


def _intact(folder: Path, name: str) -> str:
    """A result's path, unless its stamp shows that it is not as the run left it."""
    stamp = Stamps(folder).read(path := folder / name)
    if stamp and stamp.sha256 != digest_of(path):
        raise PsrefractError(
            f"{path}: it is unfinished, or has been edited or damaged since psrefract wrote it. "
            "Delete it and run the study again, which rebuilds it."
        )
    return str(path)


def _showing(study: Study, realisation: int | None) -> Study:
    if realisation is None:
        return study
    count = study.settings["realisations"]
    if not isinstance(realisation, numbers.Integral) or not 0 <= realisation < count:
        raise PsrefractError(
            f"realisation is {realisation!r}. It must be a whole number from 0 to {count - 1}."
        )
    figures = study.settings["figures"] | {"realisation": int(realisation)}
    return Study(study.settings | {"figures": figures})


def _advice(study: Study, name: str, figures: dict[str, Callable[[], Plate]]) -> str:
    if name.startswith("paper/") and (missing := lacking(study.settings)):
        return f"For the paper's figures it lacks {'; '.join(missing)}."
    if guess := nearest(name, figures):
        return f"Did you mean {guess}?"
    return "A name is that of a PDF in the folder, without its ending, such as figures/rms."


class _Stored:
    """Finds what each figure is drawn from, where the workflow's rules leave it."""

    def __init__(self, folder: Path, study: Study) -> None:
        self._folder, self._study, self._settings = folder, study, study.settings
        self._plan = Plan(study)

    def figures(self) -> dict[str, Callable[[], Plate]]:
        """A way to draw each figure that the study can have, by name."""
        file, settings, look = self._file, self._settings, look_of(self._settings)
        figures = {
            "figures/rms": lambda: draw_rms(
                file("summary.csv", "summary"), file("bounds.csv", "summary"), [], look
            ),
            "validation/delays": lambda: draw_cuts(
                file("validation/series.csv", "validation"), [], settings
            ),
            "validation/errors": lambda: draw_errors(
                file("validation/summary.csv", "validation"), [], settings
            ),
        }
        for case in cases_of(self._study):
            for name in CASE_FIGURES:
                figures[f"figures/{_stem(case)}@{name}"] = partial(self._of_case, case, name)
            for name in ("strategy", "sensitivity"):
                figures[f"strategy/{_stem(case)}@{name}"] = partial(self._of_strategy, case, name)
        figures |= {f"sweep/{key}": partial(self._of_sweep, key) for key in settings["sweep"]}
        if not lacking(settings):
            figures |= {f"paper/figure_{n}": partial(self._of_paper, n) for n in FIGURE_CASES}
            figures["paper/scattering_sweep"] = lambda: draw_sweep(
                file("paper/scattering_sweep.csv", "paper"), [], look
            )
        return figures

    def _of_case(self, case: Case, name: str) -> Plate:
        terms, fits, covariances = (
            [self._file(path, "figures") for path in self._blocks(kind, case, MOST_REALISATIONS)]
            for kind in ("term_statistics", "t_inf_statistics", "covariances")
        )
        weights, rows = self._weights(case, "figures"), self._rows(case, MOST_CORRELATED)
        return draw_case_figure(name, case, CaseFiles(weights, terms, fits, covariances, rows), [])

    def _of_strategy(self, case: Case, name: str) -> Plate:
        stem, look = _stem(case), look_of(self._settings)
        picks = self._file(f"intermediate/strategy_picks/{stem}.parquet", "strategy")
        if name == "sensitivity":
            table = self._file(f"strategy/{stem}@sensitivity.csv", "strategy")
            return draw_sensitivity(table, picks, [], look)
        scores = self._file(f"intermediate/strategy_scores/{stem}.parquet", "strategy")
        return draw_strategy(scores, picks, [], look)

    def _of_sweep(self, key: str) -> Plate:
        table, guessed = self._file("sweep.csv", "sweep"), list(guessed_pulsars(self._settings))
        return draw_swept_key(table, key, guessed, [], look_of(self._settings))

    def _of_paper(self, number: int) -> Plate:
        cases = [case_of(self._study, *name) for name in FIGURE_CASES[number]]
        weights = [self._weights(cases[0], "paper")] if number in OF_FITS else []
        return draw_paper_figure(number, cases, weights, [], self._rows(cases[0]))

    def _weights(self, case: Case, target: str) -> str:
        return self._file(f"intermediate/weights/{_stem(case)}.parquet", target)

    def _rows(self, case: Case, first: int = 0) -> list[str]:
        """Those of the realisation that is shown and of some first ones, if all are there."""
        names = self._blocks("delays", case, first, self._settings["figures"]["realisation"])
        kept = all((self._folder / name).is_file() for name in names)
        return [_intact(self._folder, name) for name in names if kept]

    def _blocks(self, kind: str, case: Case, first: int, also: int = 0) -> list[str]:
        """The files of one kind that hold a case's first realisations, and one more."""
        return [
            f"{kind}/{_stem(case)}@{name}.parquet"
            for name, block in self._plan.blocks.items()
            if block.start < first or also in block
        ]

    def _file(self, name: str, target: str) -> str:
        if not (path := self._folder / name).is_file():
            raise PsrefractError(
                f"{path}: the figure needs this file, and it is missing. "
                f"Run the study's target {target} first."
            )
        return _intact(self._folder, name)


def _stem(case: Case) -> str:
    return f"{case.pulsar['name']}@{case.medium['name']}"
