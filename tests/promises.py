"""What releases have offered to users. Add to release/promised.yaml, and never take from it."""

import pandas as pd
import yaml
from support import ROOT

PROMISED = yaml.safe_load((ROOT / "tests/release/promised.yaml").read_text(encoding="utf-8"))


def broken_promises(maker, folder):
    """The files and columns that a target or a command has offered, but that a folder lacks."""
    missing = []
    for pattern, columns in PROMISED["files"][maker].items():
        found = sorted(folder.glob(pattern))
        if not found:
            missing.append(pattern)
        elif columns:
            table = (pd.read_csv if found[0].suffix == ".csv" else pd.read_parquet)(found[0])
            missing += [f"{pattern}: {name}" for name in columns.split() if name not in table]
    return missing
