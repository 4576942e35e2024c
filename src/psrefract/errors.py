"""The error and the warning that psrefract raises for things that a user can act on."""


class PsrefractError(Exception):
    """A study, file or request that cannot be used. The message says why, and what to do."""


class PsrefractWarning(UserWarning):
    """The work goes ahead, but an assumption of the model is strained."""
