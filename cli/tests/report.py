#!/usr/bin/env python3
"""Tests the page of `--report` in headless Chromium. It needs only Python and the browser.

Usage: report.py BINARY                       runs the tests
       report.py --screenshot PAGE.html OUT.png [WIDTH HEIGHT]

The browser is $CHROMIUM, or else is looked for on the PATH.
"""

import base64
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "cell-fate.bnet"
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-first-run",
]


class Browser:
    """One tab, driven by the DevTools protocol over a pair of pipes."""

    def __init__(self, width: int = 1400, height: int = 860) -> None:
        found = map(shutil.which, [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"])
        program = next(filter(None, found), None)
        if program is None:
            raise RuntimeError("install Chromium, or name it in CHROMIUM")
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        flags = [*FLAGS, f"--user-data-dir={self.profile.name}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        # The browser takes commands on descriptor 3 and answers on 4.
        script = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
        self.process = subprocess.Popen(
            ["sh", "-c", script, "sh", program, *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
        )
        self.unread = b""
        self.events: list[dict[str, Any]] = []
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def receive(self) -> Any:
        assert self.process.stdout
        while b"\0" not in self.unread:
            chunk = self.process.stdout.read(1 << 16)
            if not chunk:
                raise RuntimeError("the browser has ended")
            self.unread += chunk
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method: str, **params: object) -> Any:
        assert self.process.stdin
        self.process.stdin.write(
            json.dumps({"id": 1, "method": method, "params": params, **self.session}).encode() + b"\0"
        )
        while "id" not in (message := self.receive()):
            self.events.append(message)
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def seen(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, page: Path) -> None:
        self.events.clear()
        self.call("Page.navigate", url=page.resolve().as_uri())
        while not self.seen("Page.loadEventFired"):
            self.events.append(self.receive())

    def evaluate(self, expression: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['result']}")
        return answer["result"].get("value")

    def texts(self, selector: str) -> list[str]:
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return [text.strip() for text in self.evaluate(f"{found}.map((element) => element.textContent)")]

    def click(self, selector: str) -> None:
        box = self.evaluate(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")
        place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def filter(self, text: str) -> None:
        self.click("#clear")
        self.click("#filter")
        self.call("Input.insertText", text=text)

    def close(self) -> None:
        self.session = {}
        self.call("Browser.close")
        self.process.communicate()
        self.profile.cleanup()


class Report(unittest.TestCase):
    binary: str
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def tearDown(self) -> None:
        self.assertEqual(self.browser.seen("Runtime.exceptionThrown"), [])
        self.assertEqual(len(self.browser.seen("Network.requestWillBeSent")), 1, "the page loads only itself")

    def show(self, model: Path | str, options: str) -> list[list[str]]:
        """Opens the report of a question, and returns the answers that the command printed."""
        if isinstance(model, str):
            text, model = model, self.folder / "<b>model"
            model.write_text(text, encoding="utf-8")
        page = self.folder / "page.html"
        words = [self.binary, "reprogram", str(model), *options.split(), "--report", str(page), "--quiet"]
        printed = subprocess.run(words, check=True, capture_output=True, encoding="utf-8").stdout
        self.browser.open(page)
        return [line.split(", ") for line in printed.splitlines()]

    def rows(self) -> list[list[str]]:
        return [row.split() for row in self.browser.texts("#answers td:last-child")]

    def test_the_table_and_the_charts_show_the_answers(self) -> None:
        answers = self.show(EXAMPLE, "--marker Proliferation=0 -k 2 --exclude BAX,Caspase3")
        self.assertEqual(self.rows(), answers)
        self.assertIn("the list is complete", self.browser.texts("#status")[0])
        self.assertEqual(self.browser.texts("#question code"), ["--max-size 2", "--exclude BAX, Caspase3"])
        sizes = [str(sum(len(answer) == size for answer in answers)) for size in (1, 2)]
        self.assertEqual(self.browser.texts("#sizes span:last-child"), sizes)
        clamps = [clamp for answer in answers for clamp in answer]
        charted = zip(
            self.browser.texts("#clamps span:first-child"), self.browser.texts("#clamps span:last-child"), strict=True
        )
        self.assertEqual(dict(charted), {clamp: str(clamps.count(clamp)) for clamp in clamps})

    def test_filtering(self) -> None:
        answers = self.show(EXAMPLE, "--marker Apoptosis=1 -k 2")
        cases: dict[str, list[list[str]]] = {
            "RAS=0": [answer for answer in answers if "RAS=0" in answer],
            "ras": [answer for answer in answers if "RAS=0" in answer or "RAS=1" in answer],
            "EGF": [answer for answer in answers if "EGF=1" in answer],
            "damage=1, !AKT": [answer for answer in answers if "DNA_damage=1" in answer and "AKT=0" not in answer],
            "nothing": [],
        }
        for text, expected in cases.items():
            self.browser.filter(text)
            self.assertEqual(self.rows(), expected, text)
            self.assertEqual(self.browser.texts("#matches"), [f"{len(expected)} of {len(answers)}"])
        self.browser.click("#clear")
        top = self.browser.texts("#clamps span")[0]
        self.browser.click("#clamps button")
        self.assertEqual(self.rows(), [answer for answer in answers if top in answer])
        self.browser.click("#clear")
        self.browser.click("#sizes button")
        self.assertEqual(self.rows(), [answer for answer in answers if len(answer) == 1])

    def test_a_chosen_perturbation_is_marked_in_the_cone(self) -> None:
        answers = self.show(EXAMPLE, "--marker Apoptosis=1 -k 2")
        self.browser.click("#answers tr:nth-child(7)")
        self.assertCountEqual(self.browser.texts("#cone .on text, #cone .off text"), answers[6])
        self.assertEqual(self.browser.texts("#chosen"), [", ".join(answers[6])])
        self.assertEqual(self.browser.texts("#cone .target text"), ["Apoptosis"])
        self.assertNotIn("CyclinD", self.browser.texts("#cone text"))

    def test_names_stay_text(self) -> None:
        name = "</script><!--<img src=x onerror=\"document.title='run'\">/* data */"
        species = f'<qual:qualitativeSpecies qual:id="a" qual:name={quoteattr(name)} qual:constant="true"/>'
        model = (
            '<sbml xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1"><model>'
            f"<qual:listOfQualitativeSpecies>{species}</qual:listOfQualitativeSpecies></model></sbml>"
        )
        self.show(model, "--marker a=1 --allow-marker")
        self.browser.filter("<img")
        self.assertEqual(self.browser.texts("#answers .clamp"), [f"{name} (a)=1"])
        self.assertIn(f"{name} (a)", self.browser.texts("#cone title"))
        self.assertEqual(self.browser.texts("img, b"), [])
        self.assertEqual(self.browser.evaluate("document.title"), "a=1 in <b>model: Trapline")

    def test_a_partial_list_says_so(self) -> None:
        self.show(EXAMPLE, "--marker Apoptosis=1 --limit 3")
        self.assertIn("--limit", self.browser.texts("#status.warning")[0])
        self.assertEqual(self.browser.texts("#sizes span:last-child"), ["2", "at least 1", "unknown"])

    def test_no_answer_and_the_empty_answer(self) -> None:
        self.show("a, 0", "--marker a=1")
        self.assertEqual(self.browser.texts("#none:not([hidden])"), ["No perturbation was found."])
        self.show("a, 1", "--no-cycles")
        self.assertEqual(self.browser.texts("#answers td"), ["0", "No clamp is needed."])

    def test_many_answers_and_a_large_cone(self) -> None:
        # One clamp in each of two chains is an answer. The other components only enlarge the cone.
        rules = [f"{chain}{link}, {chain}{link + 1}" for chain in "ab" for link in range(519)]
        rules += [f"x{node}, x{2 * node + 1} | !x{2 * node + 2}" for node in range(1500)]
        excluded = ",".join(f"x{node}" for node in range(3001))
        answers = self.show(
            "\n".join(["out, a0 & b0 & side", "side, x0 | a0", *rules]), f"--marker out=1 -k 2 --exclude {excluded}"
        )
        self.assertEqual(len(answers), 520 * 520)
        self.assertEqual(self.browser.texts("#matches"), ["270,400"])
        self.assertIn("first 250,000 of 270,400", self.browser.texts("#cut:not([hidden])")[0])
        self.browser.click("#next")
        self.assertEqual(self.rows(), answers[100:200])
        self.browser.filter("a7=1, b9")
        self.assertEqual(self.rows(), [["a7=1", "b9=1"]])
        self.browser.evaluate("view.value = 'all', view.dispatchEvent(new Event('change'))")
        self.assertGreater(len(self.browser.texts("#cone text")), 4000)
        self.assertEqual(self.browser.texts("#cone .on text"), ["a7=1", "b9=1"])


def screenshot(page: str, picture: str, *size: str) -> None:
    browser = Browser(*map(int, size))
    try:
        browser.open(Path(page))
        Path(picture).write_bytes(base64.b64decode(browser.call("Page.captureScreenshot")["data"]))
    finally:
        browser.close()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    elif sys.argv[1] == "--screenshot":
        screenshot(*sys.argv[2:])
    else:
        Report.binary = str(Path(sys.argv.pop(1)).resolve())
        unittest.main()
