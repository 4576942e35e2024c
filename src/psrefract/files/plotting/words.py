"""What a figure calls the things that a study or a table names in code."""

import re
from collections.abc import Iterable
from string import ascii_lowercase

_MEDIA = {"kolmogorov": "Kolmogorov", "square_law": "square-law"}
_MODELS = {
    "dm": "DM model",
    "high_frequency": "Highest channel",
    "joint": "Joint fit",
    "joint_flux": "Joint with flux",
}


def pulsar_label(name: str) -> str:
    """A pulsar's name as a journal prints it.

    >>> pulsar_label("J0437-4715"), pulsar_label("my_pulsar")
    ('PSR J0437−4715', 'my pulsar')
    """
    if re.fullmatch(r"[BJ]\d{4}[+-]\d{2,4}[A-Za-z]{0,2}", name):
        return "PSR " + name.replace("-", "−")
    return spaced(name)


def medium_label(name: str) -> str:
    """A medium's name, with its noun.

    >>> medium_label("square_law"), medium_label("thin_screen"), medium_label("steep")
    ('square-law medium', 'thin screen', 'steep medium')
    """
    words = _MEDIA.get(name.lower(), spaced(name))
    return words if words.endswith(("medium", "screen")) else f"{words} medium"


def model_label(name: str) -> str:
    """A correction's name.

    >>> model_label("2_term"), model_label("dm_chromatic_screen"), model_label("dm_only")
    ('2-term fit', 'DM + chromatic + screen', 'DM only')
    """
    if terms := re.fullmatch(r"(\d+)_term", name):
        return f"{terms[1]}-term fit"
    processes = re.fullmatch(r"dm(_(chromatic|screen|decorrelating))+", name)
    words = name.replace("_", " + ") if processes else spaced(name)
    return _MODELS.get(name, re.sub(r"\bdm\b", "DM", words))


def spaced(name: str) -> str:
    """A user's name for something, as words."""
    return " ".join(name.replace("_", " ").split())


def shortened(name: str, most: int) -> str:
    """A name, cut in the middle if it would overrun its panel.

    >>> shortened("dispersion and scattering", 11)
    'dispe…ering'
    """
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"


def listed(items: Iterable[str]) -> str:
    """Items as a sentence lists them.

    >>> listed("a"), listed("abc")
    ('a', 'a, b and c')
    """
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def lettered(number: int, words: str) -> str:
    """A panel's heading, after its letter while the alphabet lasts.

    >>> lettered(1, "Emitted pulse")
    '(b) Emitted pulse'
    """
    return f"({ascii_lowercase[number]}) {words}" if number < len(ascii_lowercase) else words


def plain(value: float) -> str:
    """A number with a true minus sign."""
    return f"{value:g}".replace("-", "−")
