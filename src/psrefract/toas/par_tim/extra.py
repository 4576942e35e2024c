"""PINT is optional. Call ``require_pint`` before importing a module that imports it."""

from importlib import import_module

from psrefract.errors import PsrefractError


def require_pint() -> None:
    """Import PINT, or say how to install it."""
    try:
        import_module("pint.models")
    except ImportError as error:
        raise PsrefractError(
            f"Par and tim files are read with PINT, which cannot be imported ({error}). Install "
            "the timing extra from the psrefract checkout: pip install '.[timing]'"
        ) from None
    except UnicodeDecodeError:
        raise PsrefractError(
            "PINT cannot read its own data files in this locale. Set PYTHONUTF8=1."
        ) from None
