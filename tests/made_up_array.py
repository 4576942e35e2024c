"""The files of pulsars that are quick to fit: a wandering DM and white noise, in four channels."""

from decimal import Decimal

import numpy as np
import pandas as pd

EPOCHS, MEGAHERTZ = 16, [700, 900, 1400, 2400]


def residuals(seed=0):
    random = np.random.default_rng(seed)
    rows = pd.MultiIndex.from_product(
        [56000 + 30 * np.arange(EPOCHS), MEGAHERTZ], names=["mjd", "frequency_mhz"]
    ).to_frame(index=False)
    walk = np.repeat(np.cumsum(random.normal(0, 0.5, EPOCHS)), len(MEGAHERTZ))
    delays = walk * (1000 / rows.frequency_mhz) ** 2
    return rows.assign(residual_us=delays + random.normal(0, 0.1, len(rows)), error_us=0.1)


def write_residuals(path, seed=0):
    residuals(seed).to_csv(path, index=False)
    return path


def write_pair(folder, seed=0):
    """a.par and a.tim, at the barycentre. The TOAs are in parts/toas.tim, two INCLUDEs down."""
    (folder / "parts").mkdir(exist_ok=True)
    (folder / "a.par").write_text(
        "PSR J0600+2000\nRAJ 06:00:00\nDECJ 20:00:00\nF0 200 1\nF1 0\nPEPOCH 56000\nDM 0\n"
        "UNITS TDB\nEPHEM builtin\nTRES 0.1\n"
    )
    (folder / "a.tim").write_text("FORMAT 1\nINCLUDE parts/all.tim\n")
    (folder / "parts/all.tim").write_text("FORMAT 1\nINCLUDE toas.tim\n")
    lines = [
        f"toa {row.frequency_mhz} {row.mjd + Decimal(row.residual_us) / 86400_000000:.18f} 0.1 @"
        for row in residuals(seed).itertuples()
    ]
    (folder / "parts/toas.tim").write_text("\n".join(["FORMAT 1", *lines, ""]))
