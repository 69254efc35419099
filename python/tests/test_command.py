"""The `trapline` command that the wheel installs."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from subprocess import PIPE

import pytest

import trapline
from models import CELL, ENDLESS, ENDLESS_CLAMPS


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "endless.bnet"
    path.write_text(trapline.Network(ENDLESS).to_text())
    return ["reprogram", path, "-m", "out=1", "-k", "2", "--only", ",".join(ENDLESS_CLAMPS)]


@contextmanager
def running(*args):
    with subprocess.Popen(args, stdout=PIPE, stderr=PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_exit_codes(command, endless):
    assert command("--version").stdout == f"trapline {trapline.__version__}\n"
    assert command("check", CELL, "-m", "Apoptosis=1", "-p", "BAX=1").returncode == 0
    assert command("check", CELL, "-m", "Apoptosis=1").returncode == 1
    assert command("check", CELL, "--no-such-option").returncode == 2
    assert command(*endless, "--timeout", "0.1").returncode == 3


def test_the_module_is_the_command_too():
    run = subprocess.run([sys.executable, "-m", "trapline", "--help"], capture_output=True, text=True, check=True)
    assert "Usage: trapline" in run.stdout


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_ends_a_search_with_what_was_found(program, endless, number, code):
    with running(program, *endless) as process:
        assert process.stdout.readline() == "easy=1\n"
        process.send_signal(number)
        _, errors = process.communicate(timeout=120)
    assert process.returncode == code
    assert errors.startswith("INCOMPLETE")
    assert errors.count("\n") == 1


def test_ctrl_c_ends_a_wait_for_the_model(program, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with running(program, "info", tmp_path / "pipe") as process, open(tmp_path / "pipe", "w"):
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120) == ("", "")
    assert process.returncode == -signal.SIGINT


def test_a_closed_pipe_ends_the_run_quietly(program, tmp_path):
    path = tmp_path / "inputs.bnet"
    path.write_text("".join(f"in{number}, in{number}\n" for number in range(60)))
    with running(program, "trapspaces", path) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(timeout=120), process.stderr.read()) == (0, "")
