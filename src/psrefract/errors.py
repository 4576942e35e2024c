"""The error and the warning that psrefract raises for things that a user can act on."""

import math
import numbers
from collections.abc import Iterator
from contextlib import contextmanager


class PsrefractError(Exception):
    """A study, file or request that cannot be used. The message says why, and what to do.

    Examples
    --------
    >>> import psrefract
    >>> try:
    ...     psrefract.load_study({"realizations": 10})
    ... except psrefract.PsrefractError as error:
    ...     print(error)
    realizations is not a known key. Did you mean realisations?
    """


class PsrefractWarning(UserWarning):
    """The work goes ahead, but an assumption of the model is strained.

    Examples
    --------
    To stop at such a warning, make it an error:

    >>> import warnings, psrefract
    >>> with warnings.catch_warnings(action="error", category=psrefract.PsrefractWarning):
    ...     psrefract.load_study({"realisations": 1})  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    psrefract.errors.PsrefractWarning: With one realisation, the ISM weights are tuned on ...
    """


@contextmanager
def naming(subject: object) -> Iterator[None]:
    """Put a file's name, or any other subject, before an error. With None it adds nothing."""
    try:
        yield
    except PsrefractError as error:
        if subject is None:
            raise
        raise PsrefractError(f"{subject}: {error}") from None


def check_number(name: str, value: object, lowest: float, highest: float) -> None:
    """Refuse an option that is not a finite number within a range."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        value = float(value)
        if math.isfinite(value) and lowest <= value <= highest:
            return
    allowed = f"{lowest:g} or more" if highest == math.inf else f"from {lowest:g} to {highest:g}"
    shown = f"{value:g}" if isinstance(value, float) else repr(value)
    raise PsrefractError(f"{name} is {shown}. It must be a finite number, {allowed}.")
