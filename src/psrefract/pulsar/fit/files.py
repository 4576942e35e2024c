"""The names of a fit's files. The Snakefile reads them, so this module imports nothing."""

_ALWAYS = (
    *("t_inf.csv", "epochs.csv", "channels.csv", "models.csv", "parameters.csv", "screen.csv"),
    *("events.csv", "forecast.csv", "whitened.csv", "goodness.csv"),
    *("summary.txt", "study.yaml", "noise.json", "provenance.json"),
    *("fit.pdf", "fit.png", "fit.csv", "fit.txt"),
)


def files_of_fit(*, pair: bool) -> tuple[str, ...]:
    """What a fit writes. That of a par and a tim file adds a corrected pair."""
    return _ALWAYS + ("corrected.par", "corrected.tim") * pair
