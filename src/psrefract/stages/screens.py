"""Stage 1: draw screens."""

from collections.abc import Iterable, Iterator

import numpy as np

from psrefract.files import parquet
from psrefract.screens.screen import Screen
from psrefract.stages.rows import labelled
from psrefract.study.case import Case
from psrefract.study.medium import draw_waves, ellipse_of

_COLUMNS = ["qx_per_m", "qy_per_m", "amplitude_real_rad", "amplitude_imag_rad"]


def screen_of(case: Case, realisation: int) -> Screen:
    """A realisation's screen, without its lenses."""
    return draw_waves(case, case.random("screen", realisation))


def write_screens(case: Case, realisations: Iterable[int], path: str) -> None:
    """Write a block of screens."""
    with parquet.writing(path, case.settings) as write:
        for realisation in realisations:
            screen = screen_of(case, realisation)
            values = [*screen.wavevectors.T, screen.amplitudes.real, screen.amplitudes.imag]
            write(labelled(case, dict(zip(_COLUMNS, values, strict=True)), realisation))


def read_screens(case: Case, path: str) -> Iterator[tuple[int, Screen]]:
    """Each realisation in a block, with its screen."""
    for rows in parquet.read_groups([path], ["realisation", *_COLUMNS]):
        qx, qy, real, imaginary = (rows[name] for name in _COLUMNS)
        screen = Screen(
            np.column_stack([qx, qy]), real + 1j * imaginary, (), ellipse_of(case.medium)
        )
        yield int(rows["realisation"][0]), screen
