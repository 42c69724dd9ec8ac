"""Markov chains on the states 0, 1, …, k − 1 (chapter 12).

Row i of a transition matrix P is the law of the next state when the present one is i. A law π is
stationary if πP = π. When every state can reach every other there is exactly one, and it gives
the share of its time that the chain spends in each state.

>>> weather = [[0.9, 0.1], [0.3, 0.7]]
>>> print(stationary_law(weather).round(2))
[0.75 0.25]
>>> print(f"{markov_chain(weather, 0, 100_000, rng=0).mean():.2f}")
0.25
"""

from __future__ import annotations

from bisect import bisect_right

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mclab.engine.arguments import count
from mclab.engine.sources import UniformSource, uniform_source, uniforms
from mclab.engine.tables import closed_class, starting_states, transition_matrix
from mclab.engine.types import FloatArray


def markov_chain(
    transition: ArrayLike, start: ArrayLike, n: int, *, rng: UniformSource = None
) -> NDArray[np.int64]:
    """Return the `n` states that follow `start`, each drawn by inversion from a row of the matrix.

    One starting state gives a path of shape `(n,)`; a list of them gives one path per row.
    """
    matrix = transition_matrix(transition)
    starts, n = starting_states(start, len(matrix)), count("n", n)
    totals = matrix.cumsum(axis=1)
    cdfs = (totals / totals[:, -1:]).tolist()  # each row ends at exactly 1, whatever the rounding
    source = uniform_source(rng)

    paths = np.empty((starts.size, n), dtype=np.int64)
    for path, state in zip(paths, starts.ravel().tolist(), strict=True):
        for t, u in enumerate(uniforms(n, source).tolist()):
            path[t] = state = bisect_right(cdfs[state], u)  # the first j with F(j) > u
    return paths.reshape(*starts.shape, n)


def stationary_law(transition: ArrayLike) -> FloatArray:
    """Return the law π that solves πP = π. A chain that has several is refused."""
    matrix = transition_matrix(transition)
    kept = closed_class(matrix)
    # πP = π says that each state's inflow equals its outflow. Adding up the outflow, in place of
    # taking 1 − P[i, i], keeps the digits of very small probabilities.
    flows = matrix[np.ix_(kept, kept)]
    np.fill_diagonal(flows, 0)
    equations = flows.T - np.diag(flows.sum(axis=1))
    equations[-1] = 1  # one equation follows from the others: ask for a total of 1 in its place
    law = np.zeros(len(matrix))
    law[kept] = np.linalg.solve(equations, kept == kept[-1]).clip(min=0)
    return law
