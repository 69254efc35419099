"""Each question with its options, and the errors of their arguments."""

import dataclasses
import json
import pickle
import re

import networkx
import numpy
import pandas
import pytest

import trapline
from models import CELL, LINEAGE, SWITCH, canonical

SOURCE = {"EGF": 0, "DNA_damage": 1, "TGFa": 0}


def flags(options):
    for name, value in options.items():
        yield "-k" if name == "k" else "--" + name.replace("_", "-")
        if value is not True:
            yield value if isinstance(value, str) else json.dumps(value)


def printed(command, question, model, options):
    run = command(question, model, "--format", "jsonl", *flags(options))
    assert run.returncode in (0, 1), run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


@pytest.mark.parametrize(
    "options",
    [
        {"marker": {"Apoptosis": 1}},
        {"marker": "Apoptosis=1", "k": 2, "allow_marker": True, "exclude": ["BAX", "BCL2=0"], "threads": 1},
        {"marker": {"Proliferation": 0}, "only": ["MEK=0", "AKT", "EGFR"], "method": "cegar2"},
        {"phenotype": "Apoptosis | !Proliferation", "k": 2, "set": {"DNA_damage": 1}},
        {"marker": {"Apoptosis": 1}, "k": 2, "reachable_from": SOURCE},
        {"marker": {"Apoptosis": 1}, "k": 2, "fixed_points": True, "allow_no_fixed_point": True},
        {"marker": {"Apoptosis": 1}, "limit": 4},
    ],
)
def test_reprogram_answers_as_the_command_does(command, options):
    expected = printed(command, "reprogram", CELL, options)
    assert list(trapline.reprogram(CELL, **options)) == expected
    assert expected
    assert "limit" in options or trapline.reprogram(CELL, **options).count() == len(expected)


@pytest.mark.parametrize("options", [{}, {"perturb": {"ATM": 0}, "set": "EGF=1"}, {"fixed_points": True}, {"limit": 2}])
def test_trap_spaces_are_those_of_the_command(command, options):
    expected = printed(command, "trapspaces", CELL, options)
    assert list(trapline.trap_spaces(CELL, **options)) == expected
    assert expected
    assert "limit" in options or trapline.trap_spaces(CELL, **options).count() == len(expected)


@pytest.mark.parametrize(
    "options",
    [
        {"marker": {"Neuron": 1}},
        {"marker": {"Neuron": 1}, "regulators": "optional", "inputs": "keep", "max_clauses": 1},
        {"phenotype": "Neuron | Glial", "regulators": "nonconstant", "set": {"Signal": 1}, "method": "cegar1"},
        {"no_cycles": True, "reachable_from": {"Proneural": 1}},
    ],
)
def test_synthesis_lists_the_networks_of_the_command(command, options):
    expected = printed(command, "synthesize", LINEAGE, options | {"limit": 10_000})
    assert list(map(dict, trapline.synthesize(LINEAGE, **options))) == expected
    assert trapline.synthesize(LINEAGE, **options).count() == len(expected) > 0


def test_the_scopes_differ_on_an_oscillator():
    rules = {"gate": "1", "x": "gate & !x"}
    assert list(trapline.reprogram(rules, no_cycles=True, exclude="x")) == [{"gate": 0}]
    assert list(trapline.reprogram(rules, {"x": 1}, fixed_points=True)) == []
    assert list(trapline.reprogram(rules, {"x": 1}, fixed_points=True, allow_no_fixed_point=True)) == [{}]
    assert list(trapline.trap_spaces(rules)) == [{"gate": 1, "x": "*"}]
    assert list(trapline.trap_spaces(rules, fixed_points=True)) == []


@pytest.mark.parametrize("source", [{"signal": 1, "memory": 0}, {"memory": 0}])
def test_set_overrides_the_source(source):
    rules, marker = {"signal": "signal", "memory": "memory | signal"}, {"memory": 0}
    options = {"set": {"signal": 0}, "reachable_from": source}
    assert trapline.check(rules, marker, **options)
    assert list(trapline.reprogram(rules, marker, **options)) == [{}]
    assert list(trapline.screen(rules, [marker], **options)[0]) == [{}]
    assert trapline.synthesize(rules, marker, **options).count() == 2


def test_the_smallest_trap_space_takes_a_trap_space_back():
    rules = {"a": "a", "b": "a", "c": "!a"}
    space = trapline.smallest_trap_space(rules, {"a": 1, "b": 0, "c": 0})
    assert space == {"a": 1, "b": "*", "c": 0} == trapline.smallest_trap_space(rules, space)
    assert trapline.smallest_trap_space(rules, "a=1,b=0,c=1", perturb={"a": 0}) == {"a": 0, "b": 0, "c": 1}


@pytest.mark.parametrize(
    ("options", "reason", "component"),
    [
        ({"marker": {"gate": 0}}, "wrong-value", "gate"),
        ({"marker": {"x": 0}}, "left-free", "x"),
        ({"no_cycles": True}, "cycle", "x"),
        ({"phenotype": "x"}, "phenotype", None),
        ({"fixed_points": True}, "no-fixed-point", None),
    ],
)
def test_a_failed_check_shows_what_breaks_it(options, reason, component):
    checked = trapline.check({"gate": "1", "x": "gate & !x"}, **options)
    assert (bool(checked), checked.reason, checked.component) == (False, reason, component)
    assert checked.trap_space == (None if reason == "no-fixed-point" else {"gate": 1, "x": "*"})


def test_a_failed_check_completes_the_source():
    checked = trapline.check({"a": "a", "b": "a"}, {"b": 0}, reachable_from={"b": 0})
    assert (checked.source, checked.trap_space) == ({"a": 1, "b": 0}, {"a": 1, "b": 1})


def test_an_explanation_has_steps_and_the_words_of_the_command(command):
    checked = trapline.check(SWITCH, {"growth": 0}, {"b": 1}, explain=True)
    assert [(step.fixes, step.reason, step.given) for step in checked.explanation.steps] == [
        ({"b": 1}, "clamp", {}),
        ({"a": 0}, "rule", {"b": 1}),
        ({"growth": 0}, "rule", {"a": 0}),
    ]
    run = command("check", "-", "-m", "growth=0", "-p", "b=1", "--explain", input=trapline.Network(SWITCH).to_text())
    assert run.stdout == f"{checked.summary}\n{checked.explanation}"


def test_an_explanation_names_the_feedback_that_was_ruled_out():
    checked = trapline.check(SWITCH | {"either": "a | b"}, {"either": 1}, explain=True)
    assert checked.explanation.steps[-1].feedback == [trapline.Feedback(components=["a", "b"], negative=False)]


def test_networkx_signs_and_optional_edges():
    graph = networkx.MultiDiGraph()
    graph.add_edge("s", "s", sign=numpy.int64(1))
    graph.add_edge("s", "rest", sign=0)
    graph.add_edges_from([("s", "repair"), ("rest", "repair")], sign="+")
    assert [dict(f) for f in trapline.synthesize(graph, {"repair": 1})] == [
        {"s": "s", "rest": "!s", "repair": "s | rest"}
    ]
    graph.add_edge("repair", "s", sign=-1, essential=False)
    assert "s" in [f["s"] for f in trapline.synthesize(graph, {"repair": 1})]


def test_no_network_is_none_and_has_its_proof():
    networks = trapline.synthesize(networkx.DiGraph([("a", "a", {"sign": 1})]), {"a": 1})
    assert networks.first() is None
    assert not networks
    assert networks.summary.startswith("There is no network")
    assert {"a": 0} in networks.counter_examples()


def test_a_count_outgrows_every_integer_type():
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(200))
    assert trapline.synthesize(graph, {"0": 1}).count() == 2**199


@pytest.mark.parametrize("value", [0, False, "off", "0", 0.0, numpy.int8(0), numpy.False_])
def test_values_come_in_many_types(value):
    assert canonical(trapline.reprogram(SWITCH, {"growth": value}, numpy.int64(1))) == canonical([{"a": 0}, {"b": 1}])


@pytest.mark.parametrize("exclude", ["a", "a=0", ["a"], {"a"}, ("a", "growth"), [("a", 0)], {"a": 0}, iter(["a"])])
def test_lists_come_in_many_types(exclude):
    assert list(trapline.reprogram(SWITCH, {"growth": 0}, exclude=exclude)) == [{"b": 1}]


def test_an_empty_list_of_clamps_allows_none():
    assert list(trapline.reprogram(SWITCH, {"growth": 0}, only=[])) == []


def test_an_unknown_name_is_worded_as_by_the_command(command):
    with pytest.raises(ValueError, match="the nearest name is `Apoptosis`") as raised:
        trapline.reprogram(CELL, {"apoptosis": 1})
    assert command("reprogram", CELL, "-m", "apoptosis=1").stderr == f"error: --{raised.value}\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"marker": None}, "say what must hold"),
        ({"marker": {}}, "marker: it is empty"),
        ({"marker": {"a": 2}}, "marker: `a` cannot be `2`"),
        ({"marker": {"a": "*"}}, "marker: `a` cannot be `*`"),
        ({"marker": {"a": None}}, "marker: `a` cannot be `None`"),
        ({"marker": {"a": "1,b:0"}}, "marker: "),
        ({"phenotype": "a"}, "keep one"),
        ({"marker": None, "phenotype": "a &"}, "phenotype: line 1, column"),
        ({"k": -1}, "k: it is -1"),
        ({"limit": -1}, "limit: it is -1"),
        ({"timeout": float("nan")}, "timeout: "),
        ({"only": ""}, "only: it is empty"),
        ({"only": " , "}, "only: it is empty"),
        ({"marker": {"a": 1, "b": pandas.NA}}, "marker: "),
        ({"max_memory": "3 apples"}, "max_memory: "),
        ({"method": "fast"}, "method: invalid value"),
        ({"exclude": ["c"]}, "exclude: there is no component `c`"),
        ({"allow_no_fixed_point": True}, "needs fixed_points"),
        ({"fixed_points": True, "no_cycles": True}, "keep one"),
    ],
)
def test_a_bad_argument_is_refused_at_the_call(options, message):
    with pytest.raises(trapline.InputError, match=re.escape(message)):
        trapline.reprogram(SWITCH, **{"marker": {"growth": 0}} | options)


@pytest.mark.parametrize("record", [trapline.Step, trapline.Checked, trapline.Explanation, trapline.Feedback])
def test_records_promise_no_order_of_fields(record):
    assert all(field.kw_only for field in dataclasses.fields(record))


def test_a_row_of_a_frame_is_a_perturbation():
    marker = {"Proliferation": 0}
    answers = trapline.reprogram(CELL, marker, 2, only=["EGFR", "MEK", "AKT"])
    for frame in (answers.to_pandas(), pandas.DataFrame(answers)):
        for (_, row), answer in zip(frame.iterrows(), answers, strict=True):
            assert trapline.check(CELL, marker, row)
            assert list(trapline.trap_spaces(CELL, perturb=row)) == list(trapline.trap_spaces(CELL, perturb=answer))


def test_other_mistakes():
    with pytest.raises(TypeError, match="timeout: give a number"):
        trapline.reprogram(SWITCH, {"growth": 0}, timeout="5")
    with pytest.raises(TypeError, match="phenotype: give a formula"):
        trapline.reprogram(SWITCH, phenotype={"growth": 0})
    with pytest.raises(TypeError, match="an InfluenceGraph cannot be pickled"):
        pickle.dumps(trapline.InfluenceGraph(SWITCH))
    with pytest.raises(TypeError, match="k: give a whole number"):
        trapline.reprogram(SWITCH, {"growth": 0}, 1.5)
    with pytest.raises(TypeError, match="marker: give a dict"):
        trapline.reprogram(SWITCH, ["growth"])
    with pytest.raises(trapline.InputError, match="set and perturb give `a` different values"):
        trapline.check(SWITCH, {"growth": 0}, {"a": 0}, set={"a": 1})
    with pytest.raises(trapline.InputError, match="from 'a' to 'b' has no `sign`"):
        trapline.synthesize(networkx.DiGraph([("a", "b")]), {"b": 1})
    with pytest.raises(trapline.InputError, match="undirected"):
        trapline.synthesize(networkx.Graph([("a", "b")]), {"b": 1})
    with pytest.warns(trapline.ModelWarning, match="allow_marker lets it be clamped"):
        trapline.reprogram(SWITCH, {"growth": 0}, only=["growth"])
