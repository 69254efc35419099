"""From answers to a decision: display names, effects, patterns, escapes and drawings."""

import pickle
import re

import pytest

import trapline
from models import CELL, ENDLESS

ODD = '<b>"x", $y$'
SBML = """<sbml xmlns:q="http://www.sbml.org/sbml/level3/version1/qual/version1"><model><q:listOfQualitativeSpecies>
<q:qualitativeSpecies q:id="S_1" q:name="ERK" q:constant="true"/>
<q:qualitativeSpecies q:id="S_2" q:name="ERK" q:constant="true"/>
<q:qualitativeSpecies q:id="S_3" q:name="&lt;b>&quot;x&quot;, $y$" q:constant="true"/>
<q:qualitativeSpecies q:id="S_4" q:name="Growth" q:constant="false"/></q:listOfQualitativeSpecies>
<q:listOfTransitions><q:transition><q:listOfOutputs><q:output q:qualitativeSpecies="S_4"/></q:listOfOutputs>
<q:listOfFunctionTerms><q:defaultTerm q:resultLevel="0"/><q:functionTerm q:resultLevel="1"><math><apply><or/>
<apply><eq/><ci>S_1</ci><cn>1</cn></apply><apply><eq/><ci>S_2</ci><cn>1</cn></apply>
<apply><eq/><ci>S_3</ci><cn>1</cn></apply></apply></math></q:functionTerm></q:listOfFunctionTerms>
</q:transition></q:listOfTransitions></model></sbml>"""
LABELS = ["ERK (S_1)", "ERK (S_2)", ODD, "Growth"]


def drawn(result):
    return re.findall(r"<text[^>]*>([^<]*=[01*])</text>", result._repr_html_())


@pytest.mark.filterwarnings("ignore:3 names have no rule")
def test_every_question_takes_names_and_takes_them_back():
    model = trapline.Network.from_text(SBML)
    answers = list(trapline.reprogram(model, {"S_4": 1}, names=True))
    assert answers == [{label: 1} for label in LABELS[:3]]
    assert all(trapline.check(model, "Growth=1", answer) for answer in answers)
    assert list(trapline.reprogram(model, {"S_4": 1}, exclude=LABELS[:2])) == [{"S_3": 1}]
    assert list(trapline.check(model, "S_4=1", names=True).trap_space) == LABELS
    assert list(trapline.trap_spaces(model, names=True).first()) == LABELS
    assert list(trapline.smallest_trap_space(model, {}, names=True)) == LABELS
    assert list(trapline.synthesize(model, "S_4=1", names=True).first()) == LABELS
    assert [effect.name for effect in trapline.effects(model, "S_3=1", names=True)] == LABELS[2:]
    screen = trapline.screen(model, ["S_4=1"], names=True)
    assert list(pickle.loads(pickle.dumps(screen))[0]) == answers
    assert list(model) == ["S_1", "S_2", "S_3", "S_4"]


@pytest.mark.filterwarnings("ignore:3 names have no rule")
def test_a_drawing_uses_names_and_keeps_them_text():
    model = trapline.Network.from_text(SBML)
    checked = trapline.check(model, "S_4=1", "S_3=1")
    assert drawn(checked) == ['&lt;b&gt;"x", $y$=1', "Growth=1"]
    assert '<b>"x"' not in checked._repr_html_()
    assert "names=True" in trapline.reprogram(model, "S_4=1")._repr_html_()
    assert "names=True" not in trapline.reprogram(model, "S_4=1", names=True)._repr_html_()


def test_a_check_and_an_answer_are_drawn():
    answers = trapline.reprogram(CELL, "Proliferation=0", 1, only=["CyclinD", "E2F"])
    assert drawn(answers) == ["CyclinD=0", "RB=1", "E2F=0", "Proliferation=0"]
    assert drawn(answers.explain({"E2F": 0})) == ["E2F=0", "Proliferation=0"]
    assert not answers.explain({"E2F": 1})
    assert drawn(trapline.screen(CELL, ["RB=1"], 1, only=["p21"])[0]) == ["p21=1", "CyclinD=0", "RB=1"]


def test_a_counter_example_shows_the_marker_first_and_how_it_escapes():
    checked = trapline.check(CELL, "Proliferation=0", "MEK=0", set="RAS=1", explain=True)
    assert re.search(r"<th[^>]*>([^<]*)</th>", checked._repr_html_().split("<thead>")[1])[1] == "Proliferation"
    assert {"RAS=1", "AKT=1", "Proliferation=1"} <= set(drawn(checked))
    assert checked.explanation is None and checked.escape.steps[-1].fixes == {"Proliferation": 1}
    assert str(checked.escape).startswith("The cell escapes")
    assert pickle.loads(pickle.dumps(checked)) == checked
    escape = trapline.check({"clock": "!clock", "gene": "clock"}, "gene=1", explain=True).escape
    assert escape.oscillation == trapline.Oscillation(cycle=["clock"], path=["gene"], given={})


def test_cases_are_given():
    step = trapline.check(CELL, "Proliferation=0", "BCL2=0", explain=True).explanation.steps[-1]
    assert [case.when for case in step.cases] == [{"EGFR": 0}, {"EGFR": 1}]
    assert {"BAX": 1} in [inner.fixes for inner in step.cases[1].steps]


def test_effects_and_patterns_agree_with_the_list_of_trap_spaces():
    before, after = (trapline.trap_spaces(CELL, set="EGF=1", perturb=clamps).to_pandas() for clamps in ({}, "p53=1"))
    shared = [{name: f[name][0] if f[name].nunique() == 1 else "varies" for name in f} for f in (before, after)]
    expected = [(name, shared[0][name], shared[1][name]) for name in before if shared[0][name] != shared[1][name]]
    effects = trapline.effects(CELL, "p53=1", set="EGF=1")
    assert effects == expected != []
    assert list(effects.to_pandas()["name"]) == [name for name, _, _ in expected]

    patterns = trapline.trap_spaces(CELL, show=["Apoptosis", "ERK"])
    assert list(patterns.to_pandas()) == ["ERK", "Apoptosis"]
    everything = {(space["ERK"], space["Apoptosis"]) for space in trapline.trap_spaces(CELL)}
    assert sorted(tuple(pattern.values()) for pattern in patterns) == sorted(everything)
    assert patterns.summary == "3 patterns among the minimal trap spaces; the list is complete."
    with pytest.raises(trapline.SearchStopped):
        trapline.effects(ENDLESS, "gate1=1,gate2=1", timeout=0.2)


def test_wildcards_and_files(tmp_path):
    (tmp_path / "shelf.txt").write_text("gene\nMEK\nAKT\n")
    answers = trapline.reprogram(CELL, "Proliferation=0", only=f"@{tmp_path / 'shelf.txt'}", exclude=["*=1"])
    assert list(answers) == [{"MEK": 0, "AKT": 0}]
    assert all(set(answer.values()) == {0} for answer in trapline.reprogram(CELL, "Proliferation=0", only="*=0"))


def test_families_hold_each_answer_once_and_are_those_of_the_command(command):
    answers = trapline.reprogram(CELL, "Proliferation=0", 2, exclude=["BAX", "Caspase3"])
    families = answers.families()
    members = [sorted(member.items()) for family in families for member in family]
    assert sorted(members) == sorted(sorted(answer.items()) for answer in answers)
    printed = command("reprogram", CELL, "-m", "Proliferation=0", "-k", "2", "--exclude", "BAX,Caspase3", "--group")
    assert list(map(str, families)) == printed.stdout.splitlines()
    assert families.complete and families.to_pandas()["count"].sum() == 40
    assert "(RAS=0 | MEK=0" in families._repr_html_()

    first = trapline.reprogram(CELL, "Proliferation=0", 2, limit=2).families()
    assert (len(first.to_list()), first.status, first.complete_up_to) == (2, "limit", 1)
    assert [list(family) for family in trapline.reprogram({"a": 1}, "a=1").families()] == [[{}]]


def test_none_says_whether_a_larger_bound_can_help():
    for k, only, advice in [(1, ["MEK=0", "AKT=0"], "A larger k may help."), (2, ["MEK=1", "AKT=1"], "No larger k")]:
        answers = trapline.reprogram(CELL, "Proliferation=0", k, only=only)
        assert answers.to_list() == [] and advice in answers.summary
