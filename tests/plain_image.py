"""The integral over the image, by brute force on one wide grid and with none of the engine."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import exponnorm

EPSILON = 0.25
#: The engine sums a few hundred terms on each node, in an order that the BLAS chooses. This is the
#: worst that rounding does to such a sum, in units of the precision times the sum's size.
ROUNDINGS = 100
#: The terms are in single precision and of the order of τ_d, so this is the share of τ_d, or of the
#: flux, by which two orders of summing may differ.
SINGLE_ROUNDING = ROUNDINGS * float(np.finfo(np.float32).eps)


def plain_image(screen, position, channel, reach, spacing):
    """The flux, mean offset and delay, from a square grid whose sizes are in units of ℓ_r."""
    light, offset, delay = plain_rays(screen, position, channel, reach, spacing)
    return light.sum(), np.tensordot(light, offset) / light.sum(), np.average(delay, weights=light)


def plain_arrival(screen, position, channel, reach, spacing, width):
    """The shift at which a template best matches a pulse of that rms width, by a plain search."""
    light, _, delay = plain_rays(screen, position, channel, reach, spacing)
    bright, tail = light > 1e-9 * light.max(), channel.scattering_time
    origin, spread = delay.flat[light.argmax()], np.sqrt(2) * width / tail
    light, delay = light[bright], (delay[bright] - origin) / tail

    def mismatch(shift):
        return -light @ exponnorm.pdf(delay - shift + 1, 1 / spread, scale=spread)

    # A peak lies just after some ray, so those of many quantiles of the light give the starts.
    order = np.argsort(delay)
    rays = np.searchsorted(np.cumsum(light[order]) / light.sum(), np.linspace(0.01, 0.99, 40))
    starts = np.unique(np.round((delay[order][rays] + 1) / spread * 4)) * spread / 4
    start = min(starts, key=mismatch)
    bounds = start - 1 - spread, start + 1 + spread
    return origin + tail * minimize_scalar(mismatch, bounds=bounds, options={"xatol": 1e-6}).x


def plain_rays(screen, position, channel, reach, spacing):
    """The flux, offset and delay of each point of that grid."""
    scale, area = channel.refractive_scale, channel.fresnel_scale**2
    ratio, angle = screen.image_shape.axial_ratio, screen.image_shape.angle
    long = np.array([np.cos(angle), np.sin(angle)])
    image = 2 * scale**2 * (np.eye(2) + (ratio**2 - 1) * np.outer(long, long)) / (1 + ratio**2)

    along = scale * np.arange(-reach, reach, spacing)
    offset = np.stack(np.meshgrid(along, along, indexing="ij"), axis=-1)
    q = screen.wavevectors
    smoothing = np.exp(-(EPSILON**2) / 2 * ((q @ image) * q).sum(axis=1))
    left = np.exp(1j * np.outer(position[0] + along, q[:, 0])) * screen.amplitudes * smoothing
    right = np.exp(1j * np.outer(q[:, 1], position[1] + along))
    phase = (left @ right).real
    slope = np.stack([-(left * q[:, axis] @ right).imag for axis in (0, 1)], axis=-1)
    for lens in screen.lenses:
        covariance = lens.covariance + EPSILON**2 * image
        peak = lens.peak_phase * np.sqrt(np.linalg.det(lens.covariance) / np.linalg.det(covariance))
        gap = position + offset - lens.centre
        pull = gap @ np.linalg.inv(covariance)
        bump = peak * np.exp(-(gap * pull).sum(axis=-1) / 2)
        phase, slope = phase + bump, slope - bump[..., None] * pull

    miss, cone = offset + area * channel.phase_factor * slope, (1 - EPSILON**2) * image
    light = np.exp(-(miss @ np.linalg.inv(cone) * miss).sum(axis=-1) / 2)
    path = (offset**2).sum(axis=-1) / (2 * area) - channel.phase_factor * phase
    light *= (spacing * scale) ** 2 / (2 * np.pi * np.sqrt(np.linalg.det(cone)))
    return light, offset, path / channel.angular_frequency
