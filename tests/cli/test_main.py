import subprocess
import sys

import pytest

from mclab.cli import jupyter, main


@pytest.mark.parametrize(
    "arguments", [["dance"], ["init"], ["init", "a", "--fast"], ["mark", "a", "--homework"]]
)
def test_wrong_usage_is_one_line_and_status_2(arguments, capsys):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "--help" in line


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe otherwise")
def test_a_reader_that_has_left_causes_no_complaint():
    command = [sys.executable, "-m", "mclab", "cable", "--simulations", "2000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_no_argument_lists_the_commands(capsys):
    assert main([]) == 0
    assert {"init", "lab", "cable", "grade"} <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("arguments", "ours"),
    [
        ("--port 8899", []),
        ("work --port 8899", ["work"]),
        ("--port 8899 work", ["work"]),
        ("--port=8899 work", ["work"]),
        ("--no-browser work --ip 127.0.0.1", ["work"]),
        ("--help", ["--help"]),
        ("--homework mine --port 8899 work", ["--homework", "mine", "work"]),
        ("--no-browser --homework=mine work", ["--homework=mine", "work"]),
    ],
)
def test_our_arguments_are_told_from_the_options_of_jupyterlab(arguments, ours):
    words = arguments.split()
    assert jupyter.split(words) == (ours, [word for word in words if word not in ours])
