"""Questions about several networks: ensembles, settings of the inputs, two cells, and all networks that fit."""

import json
import pickle

import pandas
import pytest

import trapline
from models import ENDLESS, ENDLESS_CLAMPS
from trapline import Ensemble, InputError, ModelWarning, SearchStopped

INPUTS = {"a": "a", "b": "b"}
# out=1 needs a=1 in the first two, a=1 or b=1 in the third, and both in the last.
FOUR = [{"a": "a", "out": "a"}, {"a": "a", "out": "a"}, INPUTS | {"out": "a | b"}, INPUTS | {"out": "a & b"}]
RELAY = INPUTS | {"x": "a", "y": "b", "out": "x | y"}
# kill=1 kills both cells. guard=0 kills only a cell with ras on, and signal=0 keeps that off.
CELL = {"signal": "signal", "ras": "signal", "guard": 1, "kill": 0, "death": "kill | ras & !guard"}
GRAPH = trapline.InfluenceGraph.from_text("a -> a\nb -> b\na -> x\nb -> x\n$a: a\n$b: b\n")
STUDY = ["observe Rest: a=1, b=0, x=0", "fixed Rest"]


def shares(answers):
    return [(dict(answer), answer.works_in, answer.of) for answer in answers]


@pytest.fixture
def lines(tmp_path):
    path = tmp_path / "four.jsonl"
    path.write_text("\n".join(map(json.dumps, FOUR)))
    return path


def test_every_source_gives_the_same_ensemble(lines, tmp_path):
    folder = tmp_path / "four"
    folder.mkdir()
    for number, rules in enumerate(FOUR):
        (folder / f"{number}.bnet").write_text(trapline.Network(rules).to_text())
    sources = [lines, str(folder), FOUR, sorted(folder.iterdir()), pandas.DataFrame(FOUR), Ensemble(FOUR).to_pandas()]
    for source in sources:
        assert list(Ensemble(source)) == FOUR
        assert shares(trapline.reprogram(source, "out=1", at_least=0.25)) == [({"a": 1}, 3, 4), ({"b": 1}, 1, 4)]
    assert [Ensemble(source).labels[3] for source in sources[:5]] == ["line 4", "3.bnet", *["network 3"] * 2, "row 3"]
    assert shares(trapline.reprogram(iter(FOUR), "out=1")) == [({"a": 1, "b": 1}, 4, 4)]


def test_answers_equal_the_commands(lines, command):
    printed = command("reprogram", lines, "-m", "out=1", "--at-least", "25%", "--format", "jsonl").stdout
    expected = [tuple(json.loads(line).values()) for line in printed.splitlines()]
    assert shares(trapline.reprogram(lines, "out=1", at_least="25%", threads=2, timeout=600)) == expected


def test_frames_and_families_have_the_shares():
    answers = trapline.reprogram(FOUR, "out=1", at_least="25%")
    frame = answers.to_pandas()
    assert frame[["works_in", "of", "share"]].values.tolist() == [[3, 4, 0.75], [1, 4, 0.25]]
    assert "working in at least 25% of the 4 networks; the list is complete" in frame.attrs["summary"]
    assert trapline.check(FOUR, "out=1", frame.iloc[0]).works_in == 3
    assert (answers.count(), answers.clamp_counts()) == (2, {("a", 1): 1, ("b", 1): 1})
    families = answers.families()
    assert [answer for family in families for answer in shares(family)] == shares(answers)
    assert families.to_pandas()["works_in"].tolist() == [3, 1]
    assert shares([pickle.loads(pickle.dumps(answers.first()))]) == [({"a": 1}, 3, 4)]


def test_a_component_keeps_its_column():
    models = [{"share": "share", "out": "share"}]
    frame = trapline.reprogram(models, "out=1").to_pandas()
    assert list(frame.columns) == ["share", "works_in", "of", "share_"]
    assert trapline.check(models, "out=1", frame.iloc[0])


def test_check_counts_and_gives_examples():
    checked = trapline.check(FOUR, "out=1", {"b": 1}, explain=True)
    assert (checked.holds, checked.works_in, checked.of) == (False, 1, 4)
    assert checked.fails_in == ["network 0", "network 1", "network 3"]
    fails, works = checked.examples
    assert (fails.place, fails.trap_space, fails.escape.steps[0].fixes) == ("network 0", {"a": 0, "out": 0}, {"a": 0})
    assert (works.place, works.explanation.steps[0].fixes) == ("network 2", {"b": 1})
    assert trapline.check(FOUR, "out=1", {"b": 1}, at_least=0.25)
    assert pickle.loads(pickle.dumps(checked)) == checked


def test_a_notebook_names_the_network_that_it_draws():
    answers = trapline.reprogram(FOUR, "out=1", at_least="25%")
    for page in (answers._repr_html_(), answers.explain({"a": 1})._repr_html_()):
        assert "3 of 4" in page
        assert "Drawn only for network 0;" in page
        assert "Drawn only for network 3;" in page
    assert "1 of 4" in answers.families()._repr_html_()


def test_inputs_vary():
    assert shares(trapline.reprogram(RELAY, "out=0", vary_inputs=True)) == [({"x": 0, "y": 0}, 4, 4)]
    assert shares(trapline.reprogram(RELAY, "out=0", vary_inputs=True, set="a=0")) == [({"y": 0}, 2, 2)]
    assert trapline.reprogram(RELAY, "out=0", vary_inputs=True, reachable_from="a=0").first().of == 2
    assert trapline.check(RELAY, "out=0", "x=0", vary_inputs=True).fails_in == [{"b": 1}]
    with pytest.warns(ModelWarning, match="varies nothing"):
        trapline.check(RELAY, "out=0", vary_inputs=True, set="a=0,b=0")
    many = {f"x{i}": f"x{i}" for i in range(80)}
    many |= {"mid": " | ".join(many), "out": "mid"}
    answers = trapline.reprogram(many, "out=0", vary_inputs=True)
    assert shares(answers) == [({"mid": 0}, 2**80, 2**80)]
    assert answers.to_pandas()["share"].tolist() == [1.0]
    with pytest.raises(InputError, match="80 inputs"):
        trapline.reprogram(many, "out=0", vary_inputs=True, at_least=0.5)


def test_a_selective_treatment():
    question = {"marker": "death=1", "set": "ras=1", "spare": "death=0"}
    assert list(trapline.reprogram(CELL, **question)) == [{"signal": 0, "guard": 0}]
    assert list(trapline.reprogram(CELL, **question, spare_set="signal=0")) == [{"guard": 0}]
    checked = trapline.check(CELL, **question, perturb="kill=1")
    assert checked.fails_in == ["healthy"]
    assert "has death=1, not death=0" in checked.examples[0].summary
    with pytest.raises(InputError, match="spare_set and perturb"):
        trapline.check(CELL, **question, spare_set="signal=0", perturb="signal=1")


def test_every_network_that_fits():
    assert list(trapline.reprogram(GRAPH, "x=0", every_network=True)) == [{"a": 0, "b": 0}]
    for narrowing in ({"study": STUDY}, {"max_clauses": 1}):
        listed = trapline.reprogram(trapline.synthesize(GRAPH, sample=9, **narrowing), "x=0")
        assert list(trapline.reprogram(GRAPH, "x=0", every_network=True, **narrowing)) == list(listed) != []
    assert list(trapline.reprogram(GRAPH, "x=0", every_network=True, study=STUDY, set="b=1")) == [{"a": 0}]
    assert not trapline.reprogram(GRAPH, "x=0", every_network=True, regulators="optional", inputs="keep")
    (network,) = trapline.check(GRAPH, "x=0", "a=0", every_network=True).fails_in
    assert network["x"] == "a | b"
    assert trapline.check(GRAPH, "x=0", "a=0", every_network=True, study=STUDY)
    for ask in (trapline.reprogram, trapline.check):
        with pytest.raises(InputError, match="line 2: fixed Odd"):
            ask(GRAPH, "x=0", every_network=True, study=["observe Odd: a=0, b=0, x=1", "fixed Odd"])


def test_a_stop_is_never_taken_for_a_verdict():
    endless = Ensemble([ENDLESS] * 2)
    with pytest.raises(SearchStopped, match="may or may not"):
        trapline.check(endless, "out=1", "gate1=1,gate2=1", timeout=0.2)
    with pytest.raises(SearchStopped, match="INCOMPLETE"):
        list(trapline.reprogram(endless, "out=1", only=ENDLESS_CLAMPS, timeout=0.2))


@pytest.mark.parametrize("ask", [trapline.reprogram, trapline.check])
@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (FOUR, {"vary_inputs": True}, "vary_inputs does not go with an ensemble"),
        (FOUR, {"spare": "out=0"}, "spare does not go with an ensemble"),
        (FOUR, {"every_network": True}, "every_network does not go with an ensemble"),
        (FOUR, {"at_least": 90}, "at_least: .*90%"),
        (FOUR, {"at_least": 0}, "at_least"),
        (FOUR, {"study": STUDY}, "study"),
        ([], {}, "no network"),
        ([FOUR[0], {"out": "a &"}], {}, "network 1: the rule of `out`"),
        ([FOUR[0], {"a": "a"}], {}, "`out`.*network 1"),
        (RELAY, {"at_least": 0.5}, "at_least: it needs an ensemble or vary_inputs"),
        (RELAY, {"spare_set": "a=1"}, "spare_set: it needs spare"),
        (RELAY, {"spare": ""}, "spare: it is empty"),
        (RELAY, {"spare": "out=0", "vary_inputs": True}, "spare does not go with vary_inputs"),
        (RELAY, {"max_clauses": 2}, "max_clauses: it needs every_network"),
        (RELAY, {"every_network": True, "at_least": 0.5}, "at_least"),
    ],
)
def test_what_does_not_go_together_is_refused_by_name(ask, model, options, words):
    with pytest.raises(InputError, match=words):
        ask(model, "out=1", **options)


def test_other_questions_say_what_takes_an_ensemble(lines):
    for model in (lines, Ensemble(lines)):
        with pytest.raises((InputError, TypeError), match="`reprogram` and `check`"):
            trapline.trap_spaces(model)
    lines.write_text('{"out":"a"}\n{"out":')
    with pytest.raises(InputError, match=r"four\.jsonl, line 2"):
        Ensemble(lines)


def test_the_functions_of_bonesis_take_one_network():
    with pytest.raises(TypeError, match="`reprogram` and `check`"):
        trapline.marker_reprogramming(FOUR, {"out": 1}, 1)
