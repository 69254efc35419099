#!/usr/bin/env python3
"""Tests that progress appears on a terminal, and only there. Usage: terminal.py BINARY"""

import os
import pty
import signal
import subprocess
import sys
import unittest

# Counting its 2^80 fixed points never ends.
ENDLESS = "".join(f"x{index}, x{index}\n" for index in range(80)).encode()


def screen(written: str) -> list[str]:
    """The lines that stay visible when a carriage return goes back to the margin."""
    lines = []
    for line in written.split("\n"):
        shown = ""
        for part in line.split("\r"):
            shown = part + shown[len(part) :]
        lines.append(shown.rstrip())
    return lines


def on_terminal(binary: str, *options: str, interrupt_at: str | None = None) -> tuple[int, str]:
    ours, theirs = pty.openpty()
    words = [binary, "trapspaces", "-", "--count", *options]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        assert process.stdin
        process.stdin.write(ENDLESS)
        process.stdin.close()
        written = ""
        with open(ours, "rb", buffering=0) as terminal:
            while not written.endswith(".\r\n"):
                written += terminal.read(4096).decode()
                if interrupt_at and interrupt_at in written:
                    process.send_signal(signal.SIGINT)
                    interrupt_at = None
    return process.returncode, written


class Progress(unittest.TestCase):
    binary: str

    def test_it_is_shown_and_then_erased(self) -> None:
        code, written = on_terminal(self.binary, "--timeout", "60", interrupt_at="a second")
        self.assertEqual(code, 130)
        count, closing, last = screen(written)
        self.assertEqual(
            closing, f"INCOMPLETE: stopped by Ctrl-C with {int(count):,} minimal trap spaces; there may be more."
        )
        self.assertEqual(last, "")

    def test_a_long_list_mentions_group(self) -> None:
        model = "out, " + " | ".join(f"x{index}" for index in range(40))
        words = [self.binary, "reprogram", "-", "--marker", "out=1"]
        for options, is_terminal, is_hinted in [([], True, True), (["--group"], True, False), ([], False, False)]:
            ours, theirs = pty.openpty() if is_terminal else os.pipe()
            run = subprocess.run(
                words + options, input=model.encode(), stdout=theirs, stderr=subprocess.PIPE, check=True
            )
            os.close(ours)
            os.close(theirs)
            self.assertEqual(b"--group" in run.stderr, is_hinted, run.stderr)

    def test_quiet_hides_it(self) -> None:
        self.assertNotIn("found", on_terminal(self.binary, "--timeout", "1", "--quiet")[1])

    def test_a_pipe_gets_none(self) -> None:
        words = [self.binary, "trapspaces", "-", "--count", "--timeout", "1"]
        self.assertNotIn(b"\r", subprocess.run(words, input=ENDLESS, capture_output=True, check=False).stderr)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    Progress.binary = sys.argv.pop(1)
    unittest.main()
