"""Which results a change of study leaves out of date."""

from pathlib import Path

from psrefract.study.case import Settings
from psrefract.workflow import needs
from psrefract.workflow.plan import Plan

_ROWS = (*needs.DELAYS, *needs.NOISE)
_TUNING = (*_ROWS, "models", "tuning_realisations")
_FITS = (*_TUNING, "weightings", "joint", "burg_order")
#: For each folder of files about one case, the settings that it or any of its inputs reads.
_DEPENDS = {
    "screens": needs.SCREEN,
    "delays": _ROWS,
    "covariances": _ROWS,
    "term_statistics": (*_ROWS, "burg_order"),
    "cross_spectra": (*needs.DELAYS, "joint"),
    "weights": _TUNING,
    "bounds": _TUNING,
    "t_inf": _FITS,
    "t_inf_statistics": _FITS,
}
#: Tables and figures depend on every other key, and on these only if their path has that word.
_ONLY_FOR = {
    "realisations_per_job": None,
    "keep_rows": None,
    "receivers": "strategy",
    "validation": "validation",
}
_MADE = ("summary.csv", "terms.csv", "weights.csv", "bounds.csv", "strategy.csv")
_FOLDERS = ("figures", "paper", "strategy", "intermediate")


def is_outdated(path: Path, old: Plan, new: Plan) -> bool:
    """Whether a result of the old plan, by its path under ``results/``, would differ in the new."""
    case = tuple(path.stem.split("@")[:2])
    if case in old.cases and case in new.cases:
        before, after = old.cases[case], new.cases[case]
        if keys := _DEPENDS.get(path.parent.name):
            return needs.select(before, keys) != needs.select(after, keys)
        return _relevant(before.settings, path) != _relevant(after.settings, path)
    if any("validation" in part for part in path.parts):
        return any(
            old.settings[key] != new.settings[key] for key in ("seed", "media", "validation")
        )
    ours = path.parts[0] in (*_MADE, *_FOLDERS)
    return ours and _relevant(old.settings, path) != _relevant(new.settings, path)


def _relevant(settings: Settings, path: Path) -> Settings:
    place = str(path).partition("@")[0]
    ignored = [key for key, word in _ONLY_FOR.items() if word is None or word not in place]
    return {key: value for key, value in settings.items() if key not in ignored}
