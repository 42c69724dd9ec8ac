import sys
from functools import cache

import pytest

from mclab.cli import main
from mclab.teaching import classroom, kernel
from tests.teaching.classes import hand_in, source
from tests.teaching.forks import Fork

_checks = cache(classroom._checks)  # which reads the whole package


@pytest.fixture
def forks(monkeypatch):
    """Start real kernels quickly, where forking a process that has loaded NumPy is safe."""
    if sys.platform == "linux":
        monkeypatch.setattr("jupyter_client.provisioning.local_provisioner.launch_kernel", Fork)


@pytest.fixture
def runs(monkeypatch):
    """Stand in for the kernel: pass each exercise whose answer has a `return`. Lists its calls."""
    calls = []

    def run(cells, edition, files, limits, stop):
        calls.append(files)
        done = {cell.name for cell in cells if cell.role == "answer" and "return " in cell.source}
        verdict = {"message": "A hint.", "attempted": True}
        names = [cell.exercise for cell in edition.checks]
        return kernel.Run({name: verdict | {"passed": name in done} for name in names})

    monkeypatch.setattr(kernel, "run", run)
    monkeypatch.setattr(classroom, "rehearse", lambda homework, only_checks: [])
    monkeypatch.setattr(classroom, "_checks", _checks)
    return calls


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def grade(tmp_path, out, runs):
    """Run `mclab grade` with no kernel, by default on the folder `class` and the tiny homework."""
    tiny = hand_in(source(), tmp_path / "doubling.ipynb")

    def command(*options, path=tmp_path / "class", homework=tiny):
        return main(list(map(str, ["grade", path, "--homework", homework, "--out", out, *options])))

    return command
