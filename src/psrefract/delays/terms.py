"""What every engine returns."""

from dataclasses import dataclass, field, fields, replace
from typing import Self

from psrefract.delays.scales import Scattering
from psrefract.units import SPEED_OF_LIGHT, Flags, Floats, Integers

#: The six delays, in the paper's order.
TERMS = ("dm", "dm_centre", "dm_image", "geo", "bary", "diff")


@dataclass(frozen=True)
class Delays:
    """Delays in seconds and the relative flux, each with shape (epochs, channels)."""

    #: Dispersion along the sight line.
    dm: Floats
    #: The change in dispersion from the sight line to the image's centre.
    dm_centre: Floats
    #: The change in dispersion from the centre to the average over the image.
    dm_image: Floats
    #: The extra path to the image's centre.
    geo: Floats
    #: The error in referring a pulse from a displaced image to the barycentre.
    bary: Floats
    #: The extra path from the spread of the image about its centre.
    diff: Floats
    flux: Floats
    #: Where the paraboloid's gain was limited.
    capped: Flags
    #: What matching a template adds to the mean delay, if the pulse has a width.
    template: Floats | None = field(default=None, kw_only=True)

    def total(self, *, include_bary: bool) -> Floats:
        """The sum of the delays. A moving sight line already holds the effect of ``bary``."""
        total = self.dm + self.dm_centre + self.dm_image + self.geo + self.diff
        if self.template is not None:
            total += self.template
        return total + self.bary if include_bary else total

    def of_channels(self, channels: Integers) -> Self:
        """The delays in some of the channels."""
        arrays = {each.name: getattr(self, each.name) for each in fields(Delays)}
        kept = {name: x.take(channels, 1) for name, x in arrays.items() if x is not None}
        return replace(self, **kept)


def barycentric_delay(offset: Floats, earth: Floats, scattering: Scattering) -> Floats:
    """−δ·r_⊕/(sDc), for offsets δ of shape (epochs, channels, 2) and r_⊕ of shape (epochs, 2)."""
    projection = offset[..., 0] * earth[:, :1] + offset[..., 1] * earth[:, 1:]
    return -projection / (scattering.screen_fraction * scattering.distance * SPEED_OF_LIGHT)
