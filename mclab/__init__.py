"""A Monte Carlo course's toolbox: `import mclab as mc`.

Samplers and estimators are at the top level, and the cable project is in `mc.cable`. `mc.plots`,
`mc.explorers` and `mc.homework` load on first use, so that a script pays for no plotting code.
"""

from importlib import import_module
from types import ModuleType

from mclab import cable, estimation, sampling
from mclab.engine.claims import claim
from mclab.engine.moved import keep_old_places
from mclab.engine.reliability import ReliabilityWarning
from mclab.estimation import *  # noqa: F403
from mclab.sampling import *  # noqa: F403

__all__ = ["ReliabilityWarning", "cable", "claim"]
__all__ += estimation.__all__
__all__ += sampling.__all__

keep_old_places()


def __getattr__(name: str) -> ModuleType:
    if name in {"explorers", "homework", "plots"}:
        return import_module(f"mclab.{name}")
    raise AttributeError(f"module 'mclab' has no attribute {name!r}")
