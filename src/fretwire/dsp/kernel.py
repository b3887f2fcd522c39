"""The one way that per-sample and per-frame code is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk.

    The disk cache only notices a change to the kernel's own file. After editing a kernel or a constant that
    another file's kernel uses, delete the `__pycache__` folders.
    """
    return cast(Function, numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")(function))


def on_first_compile(tell: Callable[[], None]) -> None:
    """Calls `tell` once, if a kernel turns out not to be in the disk cache."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _event: event.Event) -> None:
            if not self.told:
                self.told = True
                tell()

        def on_end(self, _event: event.Event) -> None:
            pass

    event.register("numba:compile", Listener())
