"""Released modules that are gone, and the modules that hold their names.

A pickle names the module of its class, and a program may import from it. So each of these
modules can still be imported, and looks its names up in their new place.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "mclab.estimation.bases": ["mclab.estimation.variance_reduction"],
    "mclab.estimation.chains": ["mclab.estimation.markov_chains"],
    "mclab.estimation.comparison": ["mclab.estimation.variance_reduction"],
    "mclab.estimation.controls": ["mclab.estimation.variance_reduction"],
    "mclab.estimation.diagnostics": ["mclab.estimation"],
    "mclab.estimation.estimate": ["mclab.estimation"],
    "mclab.estimation.mcmc": ["mclab.estimation.markov_chains"],
    "mclab.estimation.moments": ["mclab.estimation"],
    "mclab.estimation.pairs": ["mclab.estimation.variance_reduction"],
    "mclab.estimation.plain": ["mclab.estimation"],
    "mclab.estimation.planning": ["mclab.estimation"],
    "mclab.estimation.proportion": ["mclab.estimation"],
    "mclab.estimation.sobol": ["mclab.estimation.integration"],
    "mclab.estimation.tuning": ["mclab.estimation.importance"],
    "mclab.estimation.weights": ["mclab.estimation"],
    "mclab.reliability": ["mclab.engine.reliability"],
    "mclab.sampling.classic_laws": ["mclab.sampling"],
    "mclab.sampling.congruential": ["mclab.sampling"],
    "mclab.sampling.empirical": ["mclab.sampling"],
    "mclab.sampling.finite_chains": ["mclab.sampling"],
    "mclab.sampling.gaussian": ["mclab.sampling", "mclab.engine.covariances"],
    "mclab.sampling.randomness": ["mclab.sampling", "mclab.engine.outcomes"],
    "mclab.sampling.spectral": ["mclab.sampling", "mclab.engine.outcomes"],
}


class _Finder:
    """Python's last resort for an import."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in map(import_module, MOVED[module.__name__]):
            names = vars(home).items()
            vars(module).update({name: item for name, item in names if not name.startswith("__")})


def keep_old_places() -> None:
    """Let the modules of `MOVED` be imported."""
    sys.meta_path.append(_Finder())
