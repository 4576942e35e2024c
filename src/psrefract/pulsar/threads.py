"""How many threads the linear algebra of a fit may use."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which must be loaded to be limited)
from threadpoolctl import threadpool_limits

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def one_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Hold the BLAS to one thread while a function runs, and then give it back what it had.

    A fit's matrices are too small for more to help. On a busy machine, their waiting for each other
    costs several times the work.
    """

    @wraps(function)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with threadpool_limits(1, user_api="blas"):
            return function(*arguments, **options)

    return limited
