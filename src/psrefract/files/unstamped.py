"""How to know the files of the releases that left no stamps: by their names and their content.

These lists describe those releases, so they never grow.
"""

import re
from pathlib import Path

_PDF, _PNG = rb"\A%PDF(?s:.*)Matplotlib", rb"\A\x89PNG(?s:.*)Matplotlib"
_CORRECTED = rb"(?m)^[#C] psrefract \S+ refitted the timing model"

#: What each file of a command holds, under the table that shows that command's hand in a folder.
_COMMANDS = {
    "screen.csv": {
        "screen.csv": rb"\Adetected,(\w+,)*scintillation_bandwidth_mhz,",
        "models.csv": rb"\Amodel,parameters,deviance,held_out_deviance,",
        "parameters.csv": rb"\Amodel,parameter,value,low,high",
        "summary.txt": rb"\Amodel +parameters +deviance +held out",
        "study.yaml": rb"\A# Written by psrefract fit\.",
        "noise.json": rb'\A\{\n  "[^\n]*": [^\n]*\n(  "[^\n]*\n)*\}\n\Z',
        "fit.pdf": _PDF,
        "fit.png": _PNG,
        "corrected.par": _CORRECTED,
        "corrected.tim": _CORRECTED,
    },
    "fits.csv": {
        "fits.csv": rb"\Amodel,weighting,channels_needed,epochs_fitted,",
        "t_inf.pdf": _PDF,
        "t_inf.png": _PNG,
    },
    "t_inf.csv": {
        "t_inf.csv": rb"\Amodel,weighting,mjd,t_inf_ns,t_inf_error_ns,dm_pc_cm3",
        "epochs.csv": rb"\Amjd,first_mjd,last_mjd,toas,channels",
        "channels.csv": rb"\Afrequency_mhz,lowest_mhz,highest_mhz,toas,epochs",
    },
    "injected.csv": {
        "injected.csv": rb"\Amjd,frequency_mhz,delay_ns,noise_ns,dm_pc_cm3",
        "injected.par": rb"\A# A pulsar that keeps perfect time, made by psrefract",
        "injected.tim": rb"(?m)^C psrefract \S+ added the delays of",
    },
}

_CASE = r"[^/@]+@[^/@]+"
#: Each file of a study but its ``fit/``, from ``results/``, and what a table's header starts with.
_STUDY = {
    rf"\w+/{_CASE}@\d+-\d+\.parquet|intermediate/.*\.parquet": None,
    r"intermediate/every_pulsar_is_fitted|strategy/advice\.txt": None,
    rf"((figures|strategy)/{_CASE}@\w+|figures/rms|validation/(delays|errors))\.(pdf|png)": None,
    r"paper/(figure_\d|scattering_sweep)\.(pdf|png)|(figures/tables|paper/tables|fit)\.html": None,
    r"(summary|terms|weights|bounds|processes|strategy)\.csv": rb"\Apulsar,medium,",
    rf"strategy/(choices|noise|noise_spectra|{_CASE}@sensitivity)\.csv": rb"\Apulsar,medium,",
    r"fit(_messages)?\.csv": rb"\Apulsar(\n|,detected,|,kind,message)",
    r"validation/(summary|scores|series)\.csv": rb"\Amedium,strength,axial_ratio,",
    r"paper/(claims|checks|table_1|scattering_sweep)\.csv": rb"\A(claim|quantity|scint\w+),",
}
#: A study written out in full, in the order that they wrote it.
_RECORD = (
    rb"\Aseed: \d+\nrealisations: \d+\nrealisations_per_job: \d+\nkeep_rows: \w+\n"
    rb"(?s:.*)\ntuning_realisations: \d+\n(?s:.*)\nburg_order: "
)


def is_of_a_command(path: Path) -> bool:
    """Whether ``fit``, ``mitigate`` or ``inject`` wrote a file where it stands.

    A lone copy does not count, because a user may take a fit's study for the start of their own.
    """
    return any(
        _holds(path, files[path.name]) and _holds(path.with_name(table), files[table])
        for table, files in _COMMANDS.items()
        if path.name in files
    )


def is_a_record(path: Path) -> bool:
    """Whether a run wrote this ``results/study.yaml``."""
    return _holds(path, _RECORD)


def is_of_a_study(path: Path, results: Path) -> bool:
    """Whether a run wrote a file, in a folder of results that has such a record."""
    name = path.relative_to(results).as_posix()
    if re.fullmatch(r"fit/[^/]+/[^/]+", name):
        return is_of_a_command(path)
    return any(
        re.fullmatch(names, name) and (header is None or _holds(path, header))
        for names, header in _STUDY.items()
    )


def _holds(path: Path, pattern: bytes) -> bool:
    try:
        return path.is_file() and re.search(pattern, path.read_bytes()) is not None
    except OSError:
        return False
