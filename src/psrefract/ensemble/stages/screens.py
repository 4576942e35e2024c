"""Stage 1: draw screens."""

from collections.abc import Iterable, Iterator

import numpy as np

from psrefract.delays.screens.screen import Screen
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.medium import draw_extra_dm, draw_waves, ellipse_of
from psrefract.study.rows import labelled

_COLUMNS = ["qx_per_m", "qy_per_m", "amplitude_real_rad", "amplitude_imag_rad"]


def write_screens(case: Case, realisations: Iterable[int], path: str) -> None:
    """Write the waves of a block of screens."""
    with parquet.writing(path, case.settings) as write:
        for realisation in realisations:
            screen = draw_waves(case, case.random("screen", realisation))
            values = [*screen.wavevectors.T, screen.amplitudes.real, screen.amplitudes.imag]
            write(labelled(case, dict(zip(_COLUMNS, values, strict=True)), realisation))


def read_screens(case: Case, path: str) -> Iterator[tuple[int, Screen]]:
    """Each realisation in a block, with its screen."""
    for rows in parquet.read_groups([path], ["realisation", *_COLUMNS]):
        qx, qy, real, imaginary = (rows[name] for name in _COLUMNS)
        realisation, waves = int(rows["realisation"][0]), np.column_stack([qx, qy])
        extra = draw_extra_dm(case, case.random("screen_extra_dm", realisation))
        yield realisation, Screen(waves, real + 1j * imaginary, (), ellipse_of(case.medium), extra)
