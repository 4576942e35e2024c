"""Constants and units, in SI, and the array types that the physics uses.

The constants are spelled out because importing astropy or scipy costs a job more time than a
realisation does. A test holds them to ``scipy.constants``.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.str_]

SPEED_OF_LIGHT = 299_792_458.0
ELECTRON_RADIUS = 2.817_940_320_5e-15

KM = 1e3
AU = 149_597_870_700.0
PARSEC = AU * 648_000 / np.pi
KPC = 1e3 * PARSEC
PER_CM3 = 1e6
PC_PER_CM3 = PARSEC * PER_CM3

NS = 1e-9
US = 1e-6
DAY = 86_400.0
YEAR = 365.25 * DAY

MHZ = 1e6
GHZ = 1e9

#: An electron column N delays a pulse at frequency ν by DISPERSION × N/ν².
DISPERSION = ELECTRON_RADIUS * SPEED_OF_LIGHT / (2 * np.pi)
#: The same for a DM in pc/cm³, by the rounded constant that every timing model assumes.
DM_DELAY = MHZ**2 / 2.41e-4
