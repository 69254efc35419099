"""Fixtures."""

import signal
import subprocess
import sysconfig
from pathlib import Path

import pytest

# A background job of a shell starts with Ctrl-C ignored. The tests that press it would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def program():
    """The `trapline` command that the wheel installed."""
    return Path(sysconfig.get_path("scripts")) / "trapline"


@pytest.fixture(scope="session")
def command(program):
    def run(*args, input=""):
        return subprocess.run([program, *args], input=input, capture_output=True, encoding="utf-8", timeout=120)

    return run
