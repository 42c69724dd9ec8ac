import os
from contextlib import ExitStack

import pytest

from tests.jupyterlab import Lab, chromium, find_chromium, serve


# Not for the session: Playwright keeps an event loop running, and the grader needs its own.
@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        reason = "Chromium is not on the path: install it, or name it in MCLAB_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as context:
        yield context


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


class Computer:
    """A student's `mclab lab` and its tab. Starting them is slow, so the tests share them."""

    def __init__(self, browser, home):
        self.browser, self.home, self.running = browser, home, ExitStack()

    def restart(self):
        self.running.close()
        self.lab = Lab(self.browser, self.running.enter_context(serve(self.home)))
        self.running.callback(self.lab.page.close)
        return self.lab


@pytest.fixture(scope="module")
def computer(browser, home):
    computer = Computer(browser, home)
    with computer.running:
        computer.restart()
        yield computer


@pytest.fixture
def lab(computer):
    return computer.lab
