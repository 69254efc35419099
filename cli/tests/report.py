#!/usr/bin/env python3
"""Tests the page of `--report` in headless Chromium. It needs only Python and the browser.

Usage: report.py BINARY                       runs the tests
       report.py --screenshot PAGE.html OUT.png [WIDTH HEIGHT [SCRIPT]]
"""

import base64
import itertools
import json
import random
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

from browser import Browser
from brute_force import Model, random_rules

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "cell-fate.bnet"

# What the figure shows in each view. A box that a mark covers is hidden.
READ_FIGURE = """() => ["explanation", "cone"].map((name) => {
    view.value = name;
    view.onchange();
    const seen = (selector) => [...stage.querySelectorAll(selector)].filter((part) => !part.style.visibility);
    const labels = new Map(seen("[data-c]").map((box) => [box.dataset.c, box.querySelector("text").textContent]));
    const isBold = (edge) => parseFloat(getComputedStyle(edge).strokeWidth) > 2;
    const ends = (edge) => [...edge.dataset.e.split(" ").map((end) => labels.get(end)), edge.dataset.sign];
    const bold = seen("[data-e]").filter(isBold).map(ends);
    return { chosen: chosen.textContent, labels: [...labels.values()], bold };
})"""
OPEN_FAMILIES = "document.querySelectorAll('[aria-expanded=false]').forEach((row) => row.click())"
ANSWER_ROWS = "#answers :is(.member, .family:not([aria-expanded]))"
READ_ACCOUNT = """(row) => {
    row.click();
    let family = row;
    while (!family.matches(".family")) family = family.previousSibling;
    const texts = (selector) => [...document.querySelectorAll(selector)].map((part) => part.textContent);
    const drawings = texts("#story option").map((label, place) => {
        [story.selectedIndex, view.value] = [place, "explanation"];
        story.onchange();
        return { label, caption: caption.textContent, labels: texts("#stage [data-c] text:not([data-tag])") };
    });
    const share = family.querySelector(".share")?.title;
    return { chosen: chosen.textContent, share, places: texts("#places li"), drawings };
}"""


def works(model: Model, marker: dict[str, int]) -> bool:
    return all(marker.items() <= fate.items() for fate in model.minimal_trap_spaces())


def assignment(atoms: list[str]) -> dict[str, Any]:
    pairs = (atom.split("=") for atom in atoms if "=" in atom)
    return {name: value if value == "*" else int(value) for name, value in pairs}


class Page(unittest.TestCase):
    binary: str
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def tearDown(self) -> None:
        self.browser.resize()
        self.assertEqual(self.browser.seen("Runtime.exceptionThrown"), [])
        self.assertEqual(len(self.browser.seen("Network.requestWillBeSent")), 1, "the page loads only itself")

    def ask(self, command: str, model: Path | str, options: str) -> str:
        if isinstance(model, str):
            text, model = model, self.folder / "<b>model"
            model.write_text(text, encoding="utf-8")
        words = [self.binary, command, str(model), *shlex.split(options), "--quiet"]
        run = subprocess.run(words, check=False, capture_output=True, encoding="utf-8", cwd=self.folder)
        self.assertIn(run.returncode, (0, 1), run.stderr)
        return run.stdout

    def show(self, model: Path | str, options: str, command: str = "reprogram") -> list[list[str]]:
        """Opens the report of a question, and returns the lines that the command printed."""
        printed = self.ask(command, model, f"{options} --report page.html")
        self.browser.open(self.folder / "page.html")
        return [line.split(", ") for line in printed.splitlines()]

    def rows(self) -> list[list[str]]:
        """The answers in the table, with all families opened."""
        self.browser.evaluate(OPEN_FAMILIES)
        return [row.split() for row in self.browser.texts(f"{ANSWER_ROWS} td:nth-child(2)")]


class Drawings(Page):
    def assert_true_of_all_fates(self, model: Path | str, options: str, constants: dict[str, int]) -> int:
        """Checks the drawing of every answer, in both views. Returns their number."""
        answers = self.show(model, options)
        rules = Model(model if isinstance(model, str) else model.read_text(encoding="utf-8"))
        self.browser.evaluate(OPEN_FAMILIES)
        rows = f"[...document.querySelectorAll('{ANSWER_ROWS}')]"
        figures = self.browser.evaluate(f"{rows}.map((row) => (row.click(), ({READ_FIGURE})()))")
        self.assertEqual(len(figures), len(answers))
        for alone, in_cone in figures:
            clamps = assignment(alone["chosen"].split(", "))
            clamped = rules.clamped(constants | clamps)
            goal = options.split(" -k")[0]
            check = self.ask("check", model, f"{goal} --perturb '{json.dumps(clamps)}' --explain --format jsonl")
            steps = json.loads(check)["explanation"]["steps"]
            told = {(s, t) for step in steps for s in step["given"] | step["fixes"] for t in step["fixes"]}
            fates = clamped.minimal_trap_spaces()
            for figure in (alone, in_cone):
                values = assignment(figure["labels"])
                self.assertTrue(all(values.items() <= fate.items() for fate in fates), (model, figure))
                self.assertLessEqual(clamps.items(), values.items())
                self.assertLessEqual({name for step in steps for name in step["fixes"]}, values.keys())
                edges = {(source.split("=")[0], target.split("=")[0]) for source, target, _ in figure["bold"]}
                self.assertLessEqual(edges, told)
                forced = [name for step in steps if step["reason"] in ("rule", "loop") for name in step["fixes"]]
                self.assert_bold_edges_force(clamped, figure, forced)
        return len(figures)

    def assert_bold_edges_force(self, model: Model, figure: dict[str, Any], forced: list[str]) -> None:
        """The bold edges into each of `forced` force its value, with none to spare and with the right signs."""
        values = assignment(figure["labels"])
        for name in forced:
            edges = [edge for edge in figure["bold"] if edge[1] == f"{name}={values[name]}"]
            given = assignment([source for source, _, _ in edges])
            self.assertTrue(model.forces(given, name, values[name]), (name, figure))
            for source, _, sign in edges:
                others = {other: value for other, value in given.items() if f"{other}={value}" != source}
                self.assertFalse(model.forces(others, name, values[name]), (source, name, figure))
                self.assertIn(sign, ("?", "+" if source.endswith(f"={values[name]}") else "-"))

    def test_every_answer_of_the_example(self) -> None:
        self.assertEqual(
            self.assert_true_of_all_fates(EXAMPLE, "--marker Proliferation=0 -k 2 --exclude BAX,Caspase3", {}), 40
        )
        self.assert_true_of_all_fates(EXAMPLE, "--marker Apoptosis=1 --set DNA_damage=1 -k 2", {"DNA_damage": 1})
        self.assertEqual(self.browser.texts("#stage [data-role=set] text")[:2], ["DNA_damage=1", "--set"])

    def test_every_answer_of_random_networks(self) -> None:
        drawn = 0
        for seed in range(25):
            drawn += self.assert_true_of_all_fates(
                random_rules(random.Random(seed)), f"--marker x0={seed % 2} -k 2", {}
            )
        self.assertGreater(drawn, 50)

    def test_escapes_in_random_networks(self) -> None:
        kinds = set()
        for seed in range(20):
            rules = random_rules(random.Random(seed))
            lines = self.show(rules, f"--marker x0={seed % 2} --perturb x1=1", "check")
            if len(lines) == 1:
                continue
            fate, model = assignment(lines[1]), Model(rules).clamped({"x1": 1})
            self.assertIn(fate, model.minimal_trap_spaces())
            for figure in self.browser.evaluate(f"({READ_FIGURE})()"):
                values = assignment(figure["labels"])
                self.assertLessEqual(values.items(), fate.items())
                kinds.add(values["x0"])
                if values["x0"] != "*":
                    self.assert_bold_edges_force(model, figure, [name for name in values if not model.is_input(name)])
        self.assertEqual(kinds, {0, 1, "*"})

    def test_the_route_is_the_mechanism(self) -> None:
        self.show(EXAMPLE, "--marker Proliferation=0 --perturb EGF=0,MEK=0", "check")
        alone, _ = self.browser.evaluate(f"({READ_FIGURE})()")
        self.assertIn(["MYC=0", "CyclinD=0", "+"], alone["bold"])
        self.assertNotIn("BAX", str(alone))

    def test_cases_have_no_values_and_name_the_feedback(self) -> None:
        self.show(EXAMPLE, "--marker Proliferation=0 --perturb BCL2=0", "check")
        alone, _ = self.browser.evaluate(f"({READ_FIGURE})()")
        self.assertEqual((assignment(alone["labels"]), alone["bold"]), ({"BCL2": 0, "Proliferation": 0}, []))
        self.assertIn("BAX", alone["labels"])
        self.assertEqual(self.browser.texts("#marks [data-role=ruled-out] text"), ["TGFa"])

    def test_a_narrow_screen_keeps_the_answer_on_one_line(self) -> None:
        self.browser.resize(400, 800)
        self.show(EXAMPLE, "--marker Proliferation=0 --perturb DNA_damage=1,RAS=0", "check")
        self.assertEqual(self.browser.evaluate("[chosen.getClientRects().length, view.value]"), [1, "explanation"])
        self.show(EXAMPLE, "--marker Proliferation=0")
        self.assertEqual(self.browser.evaluate("chosen.getClientRects().length"), 1)
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 400)


class Table(Page):
    def test_the_table_and_the_charts_show_the_answers(self) -> None:
        answers = self.show(EXAMPLE, "--marker Proliferation=0 -k 2 --exclude BAX,Caspase3")
        families = self.ask("reprogram", EXAMPLE, "--marker Proliferation=0 -k 2 --exclude BAX,Caspase3 --group")
        listed = [row.replace(" or ", " ").split() for row in self.browser.texts("#answers td:nth-child(2)")]
        self.assertEqual(listed, [re.findall(r"\w+=[01]", line) for line in families.splitlines()])
        self.assertCountEqual(self.rows(), answers)
        self.assertIn("the list is complete", self.browser.texts("#status")[0])
        self.assertEqual(self.browser.texts("#question code"), ["--max-size 2", "--exclude BAX, Caspase3"])
        sizes = [str(sum(len(answer) == size for answer in answers)) for size in (1, 2)]
        self.assertEqual(self.browser.texts("#sizes span:last-child"), sizes)
        clamps = list(itertools.chain(*answers))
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
            self.assertCountEqual(self.rows(), expected, text)
            self.assertIn(f"{len(expected)} of {len(answers)}, in", self.browser.texts("#matches")[0])
        self.browser.click("#clear")
        top = self.browser.texts("#clamps span")[0]
        self.browser.click("#clamps button")
        self.assertCountEqual(self.rows(), [answer for answer in answers if top in answer])
        self.browser.click("#clear")
        self.browser.click("#sizes button")
        self.assertCountEqual(self.rows(), [answer for answer in answers if len(answer) == 1])

    def test_names_are_used_and_stay_text(self) -> None:
        name = "</script><!--<img src=x onerror=\"document.title='run'\">, /* data */"
        species = f'<qual:qualitativeSpecies qual:id="S_7" qual:name={quoteattr(name)} qual:constant="true"/>'
        model = (
            '<sbml xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1"><model>'
            f"<qual:listOfQualitativeSpecies>{species}</qual:listOfQualitativeSpecies></model></sbml>"
        )
        self.show(model, "--marker S_7=1 --allow-marker")
        for term in ("<img", "S_7", json.dumps(name) + "=1"):
            self.browser.filter(term)
            self.assertEqual(self.browser.texts("#answers .clamp"), [f"{name}=1"])
        self.assertIn(f"{name} (S_7)", self.browser.texts("#stage title"))
        self.assertEqual(self.browser.texts("img, b"), [])
        self.assertEqual(self.browser.evaluate("document.title"), f"{json.dumps(name)}=1 in <b>model: Trapline")
        command = shlex.split(self.browser.texts("#command")[0])
        self.assertIn("The marker holds", self.ask("check", model, shlex.join(command[3:])))

    def test_a_partial_list_says_so(self) -> None:
        self.show(EXAMPLE, "--marker Apoptosis=1 --limit 3")
        self.assertIn("--limit", self.browser.texts("#status.warning")[0])
        self.assertEqual(self.browser.texts("#sizes span:last-child"), ["2", "at least 1", "unknown"])

    def test_no_answer_and_the_empty_answer(self) -> None:
        self.show("a, 0", "--marker a=1")
        self.assertEqual(self.browser.texts("#none:not([hidden])"), ["No perturbation was found."])
        self.show("a, 1", "--no-cycles")
        self.assertEqual(self.browser.texts("#answers td"), ["0", "No clamp is needed.", "1"])

    def test_many_answers_and_a_large_cone(self) -> None:
        # One clamp in each of two chains is an answer. The other components only enlarge the cone.
        rules = [f"{chain}{link}, {chain}{link + 1}" for chain in "ab" for link in range(519)]
        rules += [f"x{node}, x{2 * node + 1} | !x{2 * node + 2}" for node in range(1500)]
        (self.folder / "excluded.txt").write_text("\n".join(f"x{node}" for node in range(3001)), encoding="utf-8")
        model = "\n".join(["out, a0 & b0 & side", "side, x0 | a0", *rules])
        self.show(model, "--marker out=1 -k 2 --exclude @excluded.txt --count")
        self.assertEqual(self.browser.texts("#matches"), ["270,400, in 1 family"])
        self.browser.click("#answers .family")
        self.browser.click("#answers .more")
        self.assertEqual(self.rows(), [["a0=1", f"b{link}=1"] for link in range(100)])
        self.browser.click("#answers .member")
        self.assertEqual(self.browser.evaluate("view.value"), "explanation")
        self.assertCountEqual(
            self.browser.texts("#stage [data-c] text:not([data-tag])"), ["a0=1", "b0=1", "side=1", "out=1"]
        )

        # The page has no room to explain them all.
        self.browser.filter("a397=1, b399")
        self.assertEqual(self.rows(), [["a397=1", "b399=1"]])
        self.assertEqual(self.browser.texts("#stage *"), [])
        command = shlex.split(self.browser.texts("#unexplained:not([hidden]) code")[0])
        self.browser.evaluate("view.value = 'cone', view.onchange()")
        self.assertGreater(len(self.browser.texts("#stage text")), 3800)
        self.assertEqual(self.browser.texts("#stage [data-value], #stage [data-stroke=forces]"), [])
        self.assertIn("a396=1 because a397=1", self.ask("check", model, shlex.join(command[3:])))


class SeveralNetworks(Page):
    def accounts(self) -> list[dict[str, Any]]:
        """What the page says of each answer, in the order of the table, with each of its drawings."""
        self.browser.evaluate(OPEN_FAMILIES)
        return list(self.browser.evaluate(f"[...document.querySelectorAll('{ANSWER_ROWS}')].map({READ_ACCOUNT})"))

    def assert_true_of(self, model: Model, drawing: dict[str, Any], marker: dict[str, int]) -> None:
        """A drawing of success is true of all fates of `model`, and one of failure is true of one that is bad."""
        values, fates = assignment(drawing["labels"]), model.minimal_trap_spaces()
        if drawing["label"].startswith("Works"):
            self.assertLessEqual(marker.items(), values.items())
            self.assertTrue(all(values.items() <= fate.items() for fate in fates), drawing)
        else:
            bad = [fate for fate in fates if not marker.items() <= fate.items()]
            self.assertTrue(any(values.items() <= fate.items() for fate in bad), drawing)

    def test_shares_failures_and_drawings_of_random_ensembles(self) -> None:
        seen = set()
        for seed in range(8):
            draw, marker = random.Random(seed), {"x0": seed % 2}
            rules = dict(line.split(", ") for line in random_rules(draw).splitlines())
            varied = [
                rules | {name: f"{rules[name]} {draw.choice('&|')} !{draw.choice(list(rules))}"} for name in rules
            ]
            (self.folder / "e.jsonl").write_text("\n".join(map(json.dumps, varied)), encoding="utf-8")
            texts = ("\n".join(map(", ".join, network.items())) for network in varied)
            models = {f"line {number}": Model(text) for number, text in enumerate(texts, 1)}
            printed = self.show(self.folder / "e.jsonl", f"--marker x0={seed % 2} -k 2 --at-least 60%")
            accounts = self.accounts()
            self.assertEqual(len(accounts), len(printed))
            for account in accounts:
                clamps = assignment(account["chosen"].split(", "))
                clamped = {label: model.clamped(clamps) for label, model in models.items()}
                self.assertEqual(account["places"], [label for label in clamped if not works(clamped[label], marker)])
                self.assertTrue(account["share"].startswith(f"{len(models) - len(account['places'])} of {len(models)}"))
                self.assertEqual(len(account["drawings"]), 1 + bool(account["places"]))
                for drawing in account["drawings"]:
                    label = drawing["label"].split(" in ")[1]
                    self.assertIn(f"Drawn only for {label};", drawing["caption"])
                    self.assert_true_of(clamped[label], drawing, marker)
            failures = [len(account["places"]) for account in accounts]
            self.assertEqual(failures, sorted(failures))
            self.assertTrue(self.browser.evaluate("view.hidden"), "no cone is true of all the networks")
            seen.update(failures)
        self.assertGreater(len(seen), 2)

    def test_settings_of_the_inputs(self) -> None:
        self.show(EXAMPLE, "--vary-inputs --marker Proliferation=0 -k 1 --at-least 75%")
        self.assertEqual(self.browser.texts("#answers .share"), ["100%", "75%"])
        self.browser.filter("MEK")
        (account,) = self.accounts()
        self.assertEqual(
            (account["share"], account["places"]), ("3 of 4 (75%)", ["every setting with EGF=1, DNA_damage=0"])
        )
        model = Model(EXAMPLE.read_text(encoding="utf-8"))
        for drawing in account["drawings"]:
            setting = assignment(re.findall(r"\w+=[01]", drawing["label"]))
            self.assertIn(drawing["label"].split(" in ")[1], drawing["caption"])
            self.assert_true_of(model.clamped(setting | {"MEK": 0}), drawing, {"Proliferation": 0})
        self.assertEqual(self.browser.texts("#stage [data-role=clamp] text:not([data-tag])"), ["MEK=0"])

    def test_both_cells_are_drawn(self) -> None:
        options = "--set RAS=1,DNA_damage=0 --marker Apoptosis=1 --spare Apoptosis=0 --spare-set EGF=0,DNA_damage=0"
        self.show(EXAMPLE, f"{options} -k 2")
        model = Model(EXAMPLE.read_text(encoding="utf-8"))
        for account in self.accounts():
            treated = model.clamped(assignment(account["chosen"].split(", ")) | {"DNA_damage": 0})
            mutant, healthy = account["drawings"]
            self.assert_true_of(treated.clamped({"RAS": 1}), mutant, {"Apoptosis": 1})
            self.assert_true_of(treated.clamped({"EGF": 0}), healthy, {"Apoptosis": 0})
        command = shlex.split(self.browser.texts("#command")[0])
        self.assertIn("the healthy cell is spared", self.ask("check", EXAMPLE, shlex.join(command[3:])))

    def test_a_network_that_fits_and_fails(self) -> None:
        (self.folder / "g.aeon").write_text("a -> a\nb -> b\na -> x\nb -> x\n$a: a\n$b: b", encoding="utf-8")
        self.show(self.folder / "g.aeon", "--every-network --marker x=0 --perturb a=0", "check")
        self.assertIn("Drawn only for one network that fits;", self.browser.texts("#caption")[0])
        self.assertIn("x, a | b", self.browser.texts("#text div"))

    def test_labels_stay_text_on_a_narrow_screen(self) -> None:
        (self.folder / "models").mkdir()
        for name, rule in (("<img src=x>" + "long" * 30, "a & b"), ("plain", "a")):
            (self.folder / "models" / f"{name}.bnet").write_text(f"out, {rule}", encoding="utf-8")
        self.browser.resize(400, 800)
        self.show(self.folder / "models", "--marker out=1 --at-least 50%")
        self.assertIn("Fails in <img src=x>", self.browser.texts("#failed")[0])
        self.assertEqual(self.browser.texts("img"), [])
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 400)


def screenshot(page: str, picture: str, width: str = "1280", height: str = "800", script: str = "") -> None:
    browser = Browser(int(width), int(height))
    try:
        browser.open(Path(page))
        browser.evaluate(script)
        Path(picture).write_bytes(base64.b64decode(browser.call("Page.captureScreenshot")["data"]))
    finally:
        browser.close()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    elif sys.argv[1] == "--screenshot":
        screenshot(*sys.argv[2:])
    else:
        Page.binary = str(Path(sys.argv.pop(1)).resolve())
        unittest.main()
