"""The FFT grid method against the wave table. Run with ``-s`` to see the figures in the docs."""

import tracemalloc

import direct_sum
import numpy as np
import pytest
from scipy import integrate, signal, special
from support import default_case

from psrefract import PsrefractError
from psrefract.delays import grid
from psrefract.delays.paraboloid import engine as paraboloid
from psrefract.delays.screens.grid import Lattice, draw_grid
from psrefract.delays.sightline import Track
from psrefract.delays.terms import TERMS
from psrefract.study.geometry import sight_line_of
from psrefract.study.medium import draw_waves, spectrum_of
from psrefract.units import AU, KM, YEAR

SERIES = (*TERMS, "flux")


def track_of(case):
    return sight_line_of(case).track(case.mjds)


def straight_track(length, epochs):
    positions = np.column_stack([np.arange(epochs) * length / epochs, np.zeros(epochs)])
    return Track(positions, np.zeros_like(positions))


def one_channel(frequency_ghz=0.7, medium="kolmogorov"):
    return default_case(medium=medium).changed(pulsar={"frequencies_ghz": [frequency_ghz]})


def by_grid(case, track, lattice, count):
    random = np.random.default_rng(1)
    screens = (draw_grid(spectrum_of(case), lattice, random) for _ in range(count))
    return [
        grid.delays_through(screen, track, case.scattering, case.frequencies, max_gain=3)
        for screen in screens
    ]


def by_table(case, track, count):
    screens = (draw_waves(case, case.random("screen", n)) for n in range(count))
    return [
        paraboloid.compute_delays(screen, track, case.scattering, case.frequencies, max_gain=3)
        for screen in screens
    ]


def stacked(ensemble, term):
    return np.array([getattr(delays, term)[:, 0] for delays in ensemble])


@pytest.mark.parametrize("shape", [(96, 128), (75, 81)])
def test_a_lattice_gives_the_delays_of_its_own_waves_summed_one_by_one(shape):
    case = default_case(observing={"epochs": 100}).changed(pulsar={"frequencies_ghz": [0.9, 1.4]})
    lattice = Lattice(shape, case.channels[-1].refractive_scale / 4, angle=0.3)
    screen = draw_grid(spectrum_of(case), lattice, np.random.default_rng(0))
    view = track_of(case), case.scattering, case.frequencies
    found = grid.delays_through(screen, *view, max_gain=3)
    summed = paraboloid.compute_delays(
        screen.waves(), *view, max_gain=3, find_centres=direct_sum.find_centres
    )
    errors = {
        term: np.max(np.abs(getattr(found, term) - expected) / expected.std(axis=0))
        for term in SERIES
        for expected in [getattr(summed, term)]
    }
    print(f"\nThe largest error, in units of the term's rms: {max(errors.values()):.1e}")
    assert max(errors.values()) < 1e-3, errors


def test_a_square_lattice_has_the_structure_function_of_its_spectrum():
    case = one_channel().changed(medium={"outer_scale_au": 3})
    scale, spectrum = case.channels[0].refractive_scale, spectrum_of(case)
    lattice, random = Lattice((256, 256), scale / 4), np.random.default_rng(2)
    smoothing = [np.exp(-0.5 * (q * scale) ** 2) for q in lattice.wavenumbers]
    phases = np.array(
        [draw_grid(spectrum, lattice, random).filtered(*smoothing) for _ in range(200)]
    )
    for lag in (1, 4, 16):

        def integrand(u, b=lag / 4):
            power = spectrum.power(u / scale) * np.exp(-(u**2))
            return 4 * np.pi * u * power * (1 - special.j0(u * b)) / scale**2

        expected = integrate.quad(integrand, 0, 8)[0]
        for axis in (1, 2):
            measured = np.mean((phases - np.roll(phases, lag, axis)) ** 2)
            assert 0.96 < measured / expected < 1.04


@pytest.mark.parametrize("medium", ["kolmogorov", "square_law"])
def test_a_square_lattice_agrees_with_the_wave_table_well_inside_it(medium):
    # An outer scale of a twentieth of the side puts all the power well inside the lattice.
    case = one_channel(medium=medium)
    scale = case.channels[0].refractive_scale
    case = case.changed(medium={"outer_scale_au": 3.2 * scale / AU})
    track = track_of(case)
    on_grid = by_grid(case, track, Lattice((256, 256), scale / 4), 300)
    on_table = by_table(case, track, 300)
    ratios = {
        term: np.diff(stacked(on_grid, term)).std() / np.diff(stacked(on_table, term)).std()
        for term in SERIES
    }
    print(
        f"\n{medium}, square lattice over wave table:", *(f"{t} {r:.2f}" for t, r in ratios.items())
    )
    assert all(0.9 < ratio < 1.1 for ratio in ratios.values()), ratios


def test_beyond_its_width_the_strip_has_a_dm_spectrum_that_is_too_steep_by_one():
    case = one_channel()
    scale = case.channels[0].refractive_scale
    track = straight_track(2048 * scale, 2048)
    lattice = grid.strip_for(track, case.scattering, case.frequencies)
    width, slopes = lattice.shape[0] * lattice.spacing, {}
    for name, ensemble in (
        ("strip", by_grid(case, track, lattice, 30)),
        ("table", by_table(case, track, 30)),
    ):
        # Differences flatten the spectrum by two, which keeps the longest waves from leaking.
        steps = np.diff(stacked(ensemble, "dm"))
        frequencies, power = signal.periodogram(steps, 1 / scale, "hann", detrend="linear")
        band = (frequencies > 1 / (50 * width)) & (frequencies < 1 / (5 * width))
        slope = np.polyfit(np.log(frequencies[band]), np.log(power.mean(axis=0)[band]), 1)[0]
        slopes[name] = slope - 2
    print("\nDM index from 5 to 50 widths:", *(f"{k} {v:.2f}" for k, v in slopes.items()))
    assert slopes["strip"] == pytest.approx(-11 / 3, abs=0.15)
    assert slopes["table"] == pytest.approx(1 - 11 / 3, abs=0.15)


def test_the_papers_strip_overstates_dm_but_not_the_terms_of_the_image():
    case = one_channel()
    track = track_of(case)
    on_grid = by_grid(case, track, grid.strip_for(track, case.scattering, case.frequencies), 300)
    on_table = by_table(case, track, 300)
    ratios = {
        term: np.median(stacked(on_grid, term).std(axis=1))
        / np.median(stacked(on_table, term).std(axis=1))
        for term in SERIES
    }
    print("\nStrip over wave table, median rms:", *(f"{t} {r:.2f}" for t, r in ratios.items()))
    # Mean squares along a straight track, summed over the strip's waves and integrated.
    lattice = grid.strip_for(track, case.scattering, case.frequencies)
    qx, qy = lattice.wavenumbers
    length, scale = np.ptp(track.positions[:, 0]), case.channels[0].refractive_scale

    def power(q):
        return spectrum_of(case).power(q) * np.exp(-((q * scale) ** 2))

    cell = qx[0, 1] * qy[1, 0] * lattice.multiplicity
    summed = np.sum(cell * power(np.hypot(qx, qy)) * (1 - np.sinc(qx * length / (2 * np.pi)) ** 2))
    q, angle = np.geomspace(1e-8, 8, 2000)[:, None] / scale, (np.arange(256) + 0.5) * np.pi / 128
    kept = np.mean(1 - np.sinc(q * np.cos(angle) * length / (2 * np.pi)) ** 2, axis=1)
    integrated = np.trapezoid(2 * np.pi * q[:, 0] * power(q[:, 0]) * kept, q[:, 0])
    assert ratios["dm"] == pytest.approx(np.sqrt(summed / integrated), rel=0.2)
    assert all(0.85 < ratios[term] < 1.15 for term in ("dm_image", "diff", "flux")), ratios


def test_the_strip_has_the_papers_proportions_in_any_direction():
    case = default_case().changed(pulsar={"velocity_angle_deg": 90})
    lattice = grid.strip_for(track_of(case), case.scattering, case.frequencies)
    lowest, highest = (case.channels[n].refractive_scale for n in (0, -1))
    width, length = lattice.spacing * np.array(lattice.shape)
    assert lattice.spacing == pytest.approx(highest / 4)
    # Half the Earth's orbit reaches the screen. Fast transform lengths add a little.
    assert 1 <= width / (8 * lowest + AU) < 1.1
    assert 0.98 < length / (2 * 85 * KM * 5 * YEAR) < 1.1


def test_a_lattice_knows_the_memory_that_it_will_need():
    case = one_channel(1.4).changed(pulsar={"frequencies_ghz": [0.7, 1.0, 1.4]})
    view = track_of(case), case.scattering, case.frequencies

    def run():
        grid.compute_delays(spectrum_of(case), *view, np.random.default_rng(0), max_gain=3)

    run()  # so that the compiler's memory is not counted
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.95 < peak / grid.strip_for(*view).nbytes < 1.05


def test_a_grid_too_large_for_memory_is_refused_with_its_size():
    lattice = Lattice((1_000_000, 2_000_000), 1e9)
    with pytest.raises(PsrefractError, match=r"1,000,000 × 2,000,000 points needs 48,000\.0 GB"):
        draw_grid(spectrum_of(default_case()), lattice, np.random.default_rng(0))
