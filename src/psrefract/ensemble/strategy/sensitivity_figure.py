"""The figure of a case's ``sensitivity.csv``."""

from collections.abc import Iterable

from psrefract.ensemble.figures.labels import BACKGROUND_IN_WORDS, sight_line
from psrefract.ensemble.figures.rms import read_result
from psrefract.ensemble.strategy.figures import CHOICES, comparable
from psrefract.ensemble.strategy.tables import KEYS, read_frames
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import GREY, PAGE_WIDTH, Look, drawing
from psrefract.files.plotting.weightings import estimator_label, model_colours, style_of


def draw_sensitivity(table: str, picks: str, paths: Iterable[str], look: Look) -> Plate:
    """Draw each estimator's curve for the kind of choice that is recommended."""
    pulsar, medium, choice = comparable(read_frames([picks])).iloc[0][KEYS[:3]]
    curves = read_result(table)
    curves = curves[curves["choice"] == choice]
    colours = model_colours(curves["model"])
    estimators = curves.groupby(["model", "weighting"], sort=False)
    with drawing(paths, PAGE_WIDTH, max(3.6, 0.6 + 0.19 * estimators.ngroups), look) as figure:
        axes = figure.subplots()
        for (model, weighting), curve in estimators:
            axes.plot(
                curve["frequency_per_yr"],
                curve["characteristic_strain"],
                color=colours[model],
                ls=style_of(weighting).dashes,
                label=estimator_label(str(model), str(weighting)),
            )
        frequencies, background = curve["frequency_per_yr"], curve["background_strain"]
        axes.plot(frequencies, background, c=GREY, lw=1.8, label="GW background")
        make_logarithmic(axes, axes.xaxis, 6)
        make_logarithmic(axes, axes.yaxis, 7)
        axes.set(xlabel="Frequency (yr$^{-1}$)", ylabel="Characteristic strain")
        figure.legend(loc="outside right center")
        figure.caption = (
            f"The strain sensitivity of {sight_line(pulsar, medium)}, under each correction with "
            f"its {CHOICES[choice]}. A fit of spin, position, proper motion and parallax is taken "
            "out, which absorbs any signal at one and at two cycles a year. The pulsar has no red "
            f"noise of its own. The thick line is {BACKGROUND_IN_WORDS}."
        )
    return figure
