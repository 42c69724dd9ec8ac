"""What a lesson says, checked by the cell beside it."""

from __future__ import annotations

import os
import reprlib
import textwrap

import numpy as np
from numpy.typing import ArrayLike


def claim(holds: ArrayLike, statement: str) -> None:
    """Do nothing if `holds` is true. Otherwise print a note with the statement, and go on.

    An array holds if all its entries do. With the environment variable `MCLAB_STRICT=1`, as in
    the course's tests, a false claim raises `AssertionError`.

    >>> claim(abs(22 / 7 - np.pi) < 0.01, "22/7 is close to π.")
    """
    truth = np.asarray(holds)
    if truth.dtype.kind not in "biu" or truth.size == 0 or not isinstance(statement, str):
        raise TypeError(
            "holds must be True or False and statement a sentence, as in "
            f'claim(x > 0, "x is positive."); got {reprlib.repr(holds)}, {reprlib.repr(statement)}'
        )
    if truth.all():
        return
    if os.environ.get("MCLAB_STRICT") == "1":
        raise AssertionError(statement)
    print(textwrap.fill(f"Note: this claim of the lesson does not hold here: “{statement}”", 88))
    print("If you changed a number, can you say why? Nothing is broken, and you can go on.")
