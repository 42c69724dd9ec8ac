"""Real kernels that start in a moment, being forks of a process that has loaded the libraries.

Nine tenths of a short run go into loading them. Each fork is still a new process, with none of the
state of the last. Tests of how a kernel starts and ends do without this.
"""

import multiprocessing
import os
import signal
from unittest import mock

from mclab.teaching import kernel

LOADED = [__name__, "ipykernel.kernelapp", "mclab.teaching.probe", "matplotlib.pyplot"]


class Fork:
    """What jupyter_client asks of the process that its `launch_kernel` returns."""

    stdin = stdout = stderr = None

    def __init__(self, command, *, cwd, env, **_):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LOADED)
        ready, tell = context.Pipe(duplex=False)
        options = command[command.index("-f") :]
        self.process = context.Process(target=_serve, args=(options, cwd, env, tell))
        with (
            mock.patch.dict(os.environ, kernel._ENVIRONMENT),
            tell,
        ):  # libraries read it as they load
            self.process.start()
        ready.recv()  # until it leads a group of its own, a signal for its group would reach ours
        self.pid, self.kill = self.process.pid, self.process.kill

    def poll(self):
        return self.process.exitcode

    def wait(self):
        self.process.join()
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)


def _serve(options, folder, environment, tell):
    from ipykernel.kernelapp import launch_new_instance

    os.setsid()
    tell.send(True)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment, JPY_PARENT_PID=str(os.getppid()))
    launch_new_instance(options)
