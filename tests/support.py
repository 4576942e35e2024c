"""Small studies, and the command as a user runs it."""

import subprocess
import sys
from pathlib import Path

import yaml

from psrefract import load_study
from psrefract.study.load import case_of

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
PSREFRACT = [sys.executable, "-m", "psrefract"]

PULSAR = {
    "distance_kpc": 3.5,
    "effective_velocity_km_s": 85,
    "ecliptic_longitude_deg": 301.97,
    "ecliptic_latitude_deg": 42.30,
    "scintillation_bandwidth_mhz": 1,
    "frequencies_ghz": [0.7, 1.0, 1.5, 2.2, 3.1],
}
KOLMOGOROV = {"beta": "11/3", "outer_scale_au": 10000}


def tiny_study(**changes):
    """The settings of a study that runs in seconds: the pulsar P+1.a behind the medium k."""
    return {
        "realisations": 4,
        "pulsars": {"P+1.a": PULSAR},
        "media": {"k": KOLMOGOROV},
        "observing": {"epochs": 48},
        "joint": {"training_realisations": 10},
    } | changes


def tiny_case(**changes):
    return case_of(load_study(tiny_study(**changes)), "P+1.a", "k")


def default_case(pulsar="B1937+21", medium="kolmogorov", **changes):
    return case_of(load_study(changes), pulsar, medium)


def write_study(folder, settings, name="study.yaml"):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / name
    path.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return path


def psrefract(*words, cwd, status=0, **options):
    """Run the command. It must end with that status, and never in a traceback."""
    done = subprocess.run(
        [*PSREFRACT, *map(str, words)], cwd=cwd, capture_output=True, text=True, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done
