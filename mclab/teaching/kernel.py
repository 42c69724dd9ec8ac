"""Run one student's cells in a kernel of their own, which is gone afterwards whatever they do.

The client is jupyter_client's blocking one. It polls plain sockets, so it asks nothing of the
event loop, whose default kind on Windows cannot watch them. No wait lasts more than a moment.
"""

import contextlib
import json
import logging
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from mclab.teaching.cells import Cell, NotGraded, Output, numbered, output_of
from mclab.teaching.source import Edition, Homework

_STARTUP = 300  # seconds
_GRACE = 15  # seconds that an interrupted cell has to stop
_MOMENT = 0.05  # seconds between two looks at the clock and the memory
_MOST_OUTPUTS = 30  # kept for each cell
_MOST_BYTES = 20_000_000  # of pictures kept for a notebook
PROBE = "__import__('mclab.teaching.probe', fromlist=['report'])"  # adds no name to the notebook

_ENVIRONMENT = {
    # Students run side by side: one must not take every core.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    # A forgotten `%pip install` must not change the packages that the next student runs on.
    "PIP_NO_INDEX": "1",
    "UV_OFFLINE": "1",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYTHONHASHSEED": "0",
    "TQDM_DISABLE": "1",
}


class Limits(NamedTuple):
    timeout: float = 600
    """Seconds after which a notebook is given up."""
    cell_timeout: float = 60
    """Seconds after which a cell is interrupted."""
    memory: float = 2
    """Gigabytes at which a cell is stopped."""


@dataclass
class Run:
    """What a notebook did. Code cells are numbered from 1."""

    verdicts: dict[str, dict[str, Any]] = field(default_factory=dict)
    outputs: dict[int, list[Output]] = field(default_factory=dict)
    mishaps: dict[int, str] = field(default_factory=dict)
    """How a cell went wrong, such as `timed out after 60 s`."""
    fault: str = ""
    """Why there is no score."""


class BrokenChecks(ValueError):
    """The homework itself is at fault, so no notebook can be graded."""


class _TooLarge(NotGraded):
    """The kernel was killed for its memory."""


def run(
    cells: list[Cell],
    edition: Edition,
    files: dict[str, bytes],
    limits: Limits,
    stop: threading.Event,
) -> Run:
    """Run the code cells, with `files` beside them, until any thread sets `stop`."""
    left_out: dict[int, str] = {}
    while True:
        code = {n: cell for n, cell in numbered(cells) if n and n not in left_out}
        result = Run(mishaps=dict(left_out))
        with contextlib.closing(_Kernel(limits, stop)) as kernel:
            kernel.start(edition, files)
            try:
                kernel.run_all(code, result)
            except NotGraded as fault:
                if isinstance(fault, _TooLarge) and len(left_out) < 2:  # the other cells count
                    left_out[kernel.number] = f"took over {limits.memory:g} GB and was left out"
                    continue
                result.fault = str(fault)
        return result


def try_source(homework: Homework) -> Run:
    """Run a source with its solutions, just as a student's notebook will be run."""
    return run(homework.cells, homework.editions[0], homework.files, Limits(), threading.Event())


def declarations(edition: Edition) -> list[str]:
    """Return the given code, down to the last cell that declares an exercise."""
    given = [cell.source for cell in edition.cells if cell.role == "given"]
    declaring = [k for k, code in enumerate(given, 1) if "exercise(" in code]
    return given[: max(declaring, default=0)]


class _Kernel:
    def __init__(self, limits: Limits, stop: threading.Event) -> None:
        self.temporary = tempfile.TemporaryDirectory(prefix="mclab-", ignore_cleanup_errors=True)
        folder = Path(self.temporary.name)
        self.folder, self.limits, self.stop = folder, limits, stop
        self.number, self.deadline, self.room = 0, float("inf"), _MOST_BYTES
        self.client: Any = None
        self.processes: list[psutil.Process] = []
        self.looked = self.listed = 0.0
        self.manager: Any = KernelManager(
            # With no folder to search, "python3" is this Python, in which mclab is installed.
            kernel_name="python3",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(folder / "kernel.json"),
            log=logging.Logger("mclab.grade", logging.CRITICAL),
        )
        if sys.platform != "win32" and len(os.fsencode(folder)) < 90:  # a socket's path is short
            # Kernels that start together can pick the same TCP port, but not the same file.
            self.manager.transport, self.manager.ip = "ipc", str(folder / "socket")

    def start(self, edition: Edition, files: dict[str, bytes]) -> None:
        work = self.folder / "work"
        work.mkdir()
        self.manager.start_kernel(
            cwd=str(work),
            env=os.environ | _ENVIRONMENT | {"IPYTHONDIR": str(self.folder / "ipython")},
            extra_arguments=["--HistoryManager.enabled=False"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.processes = [psutil.Process(self.manager.provisioner.process.pid)]
        self.client = self.manager.client()
        self.client.start_channels(stdin=False, hb=False, control=False)
        self.client.wait_for_ready(_STARTUP)
        # Loading the checks takes seconds on a busy machine, which are not the student's. It comes
        # first, so that a student's `random.py` is not taken for Python's.
        self._require(PROBE)
        for name, content in files.items():
            with contextlib.suppress(OSError, ValueError):  # a name that this system cannot have
                (work / name).parent.mkdir(parents=True, exist_ok=True)
                (work / name).write_bytes(content)
        exercises = [cell.exercise for cell in edition.checks]
        self._require(f"{PROBE}.prepare(get_ipython(), {declarations(edition)!r}, {exercises!r})")
        self.deadline = time.monotonic() + self.limits.timeout

    def close(self) -> None:
        """Kill the kernel and the processes that it started, and delete its folder."""
        if self.processes and sys.platform != "win32":
            with contextlib.suppress(OSError):  # it may be dead already
                os.killpg(self.processes[0].pid, signal.SIGKILL)  # it leads a group of its own
        for process in self.processes:
            with contextlib.suppress(psutil.Error):
                process.kill()
        if self.client is not None:
            self.client.stop_channels()
        if self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)
        self.temporary.cleanup()

    def run_all(self, code: dict[int, Cell], result: Run) -> None:
        for number, cell in code.items():
            self._run_cell(number, cell, result)
        # An answer typed below its check passed for a student who ran the cells out of order.
        for number, cell in code.items():
            if not result.verdicts.get(cell.exercise, {}).get("attempted", True):
                self._run_cell(number, cell, result)

    def _require(self, code: str) -> None:
        if error := self._execute(code, [], _STARTUP):
            raise BrokenChecks(f"loading the homework's checks {error}")

    def _run_cell(self, number: int, cell: Cell, result: Run) -> None:
        self.number, code, verdict = number, cell.source, self.folder / f"verdict-{number}.json"
        if cell.role == "check":
            code = f"{PROBE}.report({cell.exercise!r}, globals(), {str(verdict)!r})"
        outputs = result.outputs[number] = []
        if mishap := self._execute(code, outputs, self.limits.cell_timeout):
            result.mishaps[number] = mishap
        with contextlib.suppress(OSError, ValueError):
            result.verdicts[cell.exercise] = json.loads(verdict.read_bytes())

    def _execute(self, code: str, outputs: list[Output], patience: float) -> str:
        """Run code, gather its outputs, and say what went wrong."""
        request = self.client.execute(code, allow_stdin=False, stop_on_error=False)
        due, interrupted, idle, reply = time.monotonic() + patience, False, False, None
        while not (idle and reply):
            self._watch()
            if time.monotonic() > due:
                if reply:  # the end of its outputs was lost in a flood
                    break
                if interrupted:
                    raise NotGraded(
                        f"code cell {self.number} timed out and could not be interrupted"
                    )
                self.manager.interrupt_kernel()
                due, interrupted = time.monotonic() + _GRACE, True
            if not idle and (message := _receive(self.client.iopub_channel, request, _MOMENT)):
                idle = message["content"].get("execution_state") == "idle"
                self._keep(message, outputs)
            reply = reply or _receive(self.client.shell_channel, request, _MOMENT if idle else 0)
        if interrupted:
            return f"timed out after {patience:g} s"
        if reply["content"]["status"] == "error" and not any("error" in out for out in outputs):
            outputs.append(output_of(reply["content"]))  # such as an unknown magic
        error = next((" ".join(out["error"].split()) for out in outputs if "error" in out), "")
        is_unwritten = error.startswith("NotImplementedError")
        return f"raised {error[:300]}" if error and not is_unwritten else ""

    def _keep(self, message: dict[str, Any], outputs: list[Output]) -> None:
        kind = message["msg_type"]
        if kind == "clear_output":
            outputs.clear()
        if kind not in ("stream", "display_data", "execute_result", "error"):
            return
        output = output_of(message["content"])
        if kind == "stream" and outputs and outputs[-1].keys() == {"text"}:
            outputs[-1] = {"text": (outputs[-1]["text"] + output["text"])[:5000]}
        elif len(outputs) < _MOST_OUTPUTS + (kind == "error"):
            size = len(output.get("picture", ""))
            outputs.append(output if size <= self.room else {"text": "(a picture too many)\n"})
            self.room -= size if size <= self.room else 0

    def _watch(self) -> None:
        """Raise `NotGraded` if the run must end."""
        now, where = time.monotonic(), f"in code cell {self.number}"
        if now < self.looked + _MOMENT:
            return
        self.looked, memory = now, 0
        if self.stop.is_set():
            raise NotGraded("grading was stopped")
        if now > self.deadline:
            raise NotGraded(f"timed out after {self.limits.timeout:g} s, {where}")
        if self.manager.provisioner.process.poll() is not None:
            raise NotGraded(f"the kernel died {where}")
        if now > self.listed + 1:  # which reads the whole table of processes
            with contextlib.suppress(psutil.Error):
                self.processes[1:], self.listed = self.processes[0].children(recursive=True), now
        for process in self.processes:
            with contextlib.suppress(psutil.Error):
                memory += process.memory_info().rss
        if memory > self.limits.memory * 1e9:
            raise _TooLarge(f"over {self.limits.memory:g} GB of memory were taken {where}")


def _receive(channel: Any, request: str, timeout: float) -> dict[str, Any] | None:
    try:
        message: dict[str, Any] = channel.get_msg(timeout)
    except (queue.Empty, ValueError):  # an interrupt can cut a message in two
        return None
    return message if message["parent_header"].get("msg_id") == request else None
