"""Chapter 15: the waits in a queue with one clerk."""

import numpy as np
from matplotlib.figure import Figure

from mclab.explorers.controls import menu, slider
from mclab.explorers.panel import Explorer
from mclab.plots.style import BLACK, BLUE, legend_above

SHOWN, WARM_UP, CUSTOMERS = 1000, 10_000, 100_000


def draw_queue(figure: Figure, rng: np.random.Generator, load: float, service: str) -> str:
    """Draw the first waits, and the law of the wait over a long run. A service has mean 1."""
    gaps, services = rng.standard_exponential((2, WARM_UP + CUSTOMERS))
    is_constant = service == "constant"
    walk = np.append(0, np.cumsum((1 if is_constant else services) - gaps / load))
    waits = walk - np.minimum.accumulate(walk)
    late = waits[-CUSTOMERS:]

    path, law = figure.subplots(1, 2)
    path.plot(waits[:SHOWN], color=BLUE, lw=0.8)
    path.set(xlim=(0, SHOWN), xticks=(0, 500, SHOWN), ylim=(0, max(30, 1.05 * waits[:SHOWN].max())))
    path.set(xlabel="customer", ylabel="wait (hours)")

    x = np.linspace(0, 40, 161)
    longer = 1 - np.searchsorted(np.sort(late), x, "right") / CUSTOMERS
    law.plot(x, longer, color=BLUE, lw=3, label="long run")
    law.set(xlim=(0, 40), ylim=(0, 1.02), xticks=(0, 10, 20, 30, 40), yticks=(0, 0.5, 1))
    law.set(xlabel="x (hours)", ylabel="share who wait more than x")
    if round(load, 9) >= 1:
        exact = "There is no steady state: the longer the run, the larger the mean."
    else:
        law.plot(x, load * np.exp((load - 1) * x), color=BLACK, lw=1, label="exact, if exponential")
        exact = f"In the steady state it is {load / (1 - load) / (2 if is_constant else 1):.2f}."
    legend_above(law)
    return f"Over {CUSTOMERS:,} customers, the mean wait is {late.mean():.2f} hours. {exact}"


def queue_explorer() -> Explorer:
    """The load against the queue's path and the law of the wait."""
    return Explorer(
        draw_queue,
        {
            "load": slider("load", 0.3, 1.1, 0.05, 0.8),
            "service": menu("service time", ("exponential", "constant"), "exponential"),
        },
        alt="The waits of a thousand customers rise and fall in long waves, beside the share of "
        "customers who wait longer than each time.",
    )
