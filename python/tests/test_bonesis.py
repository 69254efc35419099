"""Side by side with the real BoNesis and mpbn."""

import inspect
import random

import bonesis
import mpbn
import networkx
import numpy
import pytest
from bonesis import reprogramming
from colomoto import minibn

import trapline
from models import CELL, SWITCH, canonical, random_rules

bonesis.settings["quiet"] = True

SEEDS = range(20)
FUNCTIONS = [
    "marker_reprogramming",
    "source_marker_reprogramming",
    "marker_reprogramming_fixpoints",
    "source_marker_reprogramming_fixpoints",
]


def both(function, *args, **options):
    ours = list(getattr(trapline, function)(*args, **options))
    assert canonical(ours) == canonical(getattr(reprogramming, function)(*args, **options)), (args, options)
    return ours


def question(function, seed):
    rng = random.Random(seed)
    f = bonesis.BooleanNetwork(random_rules(seed))
    marker = {name: rng.randint(0, 1) for name in rng.sample(sorted(f), rng.randint(1, 2))}
    source = [{name: rng.randint(0, 1) for name in f}] if function.startswith("source") else []
    return (f, *source, marker, 2), {"exclude": list(marker)} if seed % 2 else {}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_random_questions_have_the_same_answers(function):
    sizes = set()
    for seed in SEEDS:
        args, options = question(function, seed)
        sizes.update(map(len, both(function, *args, **options)))
    assert sizes == {0, 1, 2}


@pytest.mark.parametrize("function", FUNCTIONS[2:])
def test_a_fixed_point_need_not_exist(function):
    differences = 0
    for seed in SEEDS:
        args, options = question(function, seed)
        lenient = both(function, *args, at_least_one=False, **options)
        differences += lenient != list(getattr(trapline, function)(*args, **options))
    assert differences > 0


@pytest.mark.parametrize("function", [*FUNCTIONS, "trapspace_reprogramming"])
def test_the_signatures_agree(function):
    def named(module):
        parameters = inspect.signature(getattr(module, function)).parameters.values()
        return [(each.name, each.default) for each in parameters if each.kind != each.VAR_KEYWORD]

    assert named(trapline) == named(reprogramming)


@pytest.mark.parametrize(
    "options",
    [{"domain": {"a": -1, "b": 0}}, {"domain": [("b", 1), ("growth", 0)]}, {"domain": []}],
)
def test_a_domain_names_directions(options):
    assert both("marker_reprogramming", bonesis.BooleanNetwork(SWITCH), {"growth": 0}, 2, **options)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_dict_excludes_both_values_of_its_keys(function):
    f = bonesis.BooleanNetwork(SWITCH)
    source = [dict.fromkeys(f, 1)] if function.startswith("source") else []
    answers = both(function, f, *source, {"growth": 0}, 2, exclude={"growth": 1, "b": 0})
    assert answers == [{"a": 0}]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_marker_may_leave_a_component_free(function):
    f = bonesis.BooleanNetwork(SWITCH)
    source = [dict.fromkeys(f, 1)] if function.startswith("source") else []
    assert {"a": 0} in both(function, f, *source, {"growth": 0, "b": "*"}, 2)


def test_essential_is_exact_but_unsigned():
    graph = networkx.MultiDiGraph()
    graph.add_edges_from([("a", "a"), ("a", "b")], sign=1)
    graph.add_edge("a", "b", sign=-1)
    counts = [
        bonesis.BoNesis(bonesis.InfluenceGraph(graph, exact=e)).boolean_networks().count() for e in ("unsigned", True)
    ]
    assert counts == [trapline.synthesize(graph, phenotype="b | !b").count(), 0] == [2, 0]


def test_a_domain_may_name_components():
    assert list(trapline.marker_reprogramming(SWITCH, {"growth": 0}, 2, domain=["a", ("b", 0)])) == [{"a": 0}]


def test_either_algorithm_is_taken():
    assert both("marker_reprogramming", bonesis.BooleanNetwork(SWITCH), {"growth": 0}, 2, "complementary")


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_function_takes_an_algorithm(function):
    args, _ = question(function, 0)
    ask = getattr(trapline, function)
    assert list(ask(*args, algorithm="complementary")) == list(ask(*args))
    with pytest.raises(trapline.InputError, match="algorithm: invalid value"):
        ask(*args, algorithm="fast")


def test_everything_matches_an_empty_marker():
    f = bonesis.BooleanNetwork({"a": "!a"})
    assert both("marker_reprogramming", f, {}, 1) == [{}]
    assert list(trapline.source_marker_reprogramming(f, {"a": 0}, {}, 1)) == [{}]
    assert list(trapline.marker_reprogramming_fixpoints(f, {}, 1, at_least_one=False)) == [{}]
    assert list(trapline.marker_reprogramming_fixpoints(f, {}, 1)) == [{"a": 0}, {"a": 1}]


@pytest.mark.parametrize(("names", "number"), [(["a", "b"], 2), ([], 3)])
def test_a_domain_may_be_an_array(names, number):
    assert trapline.marker_reprogramming(SWITCH, {"growth": 0}, 2, domain=numpy.array(names)).count() == number


@pytest.mark.parametrize("function", FUNCTIONS[1::2])
def test_a_source_cannot_be_left_out(function):
    with pytest.raises(TypeError, match="z: give a configuration"):
        getattr(trapline, function)(SWITCH, None, {"growth": 0}, 2)


def test_the_example_model():
    f = bonesis.BooleanNetwork(str(CELL))
    assert len(both("marker_reprogramming", f, {"Proliferation": 0}, 2, exclude=["Proliferation"])) > 10


def test_what_cannot_be_honoured_is_refused():
    with pytest.raises(trapline.InputError, match="min_size"):
        trapline.marker_reprogramming(SWITCH, {"growth": 0}, 2, min_size=1)
    with pytest.raises(TypeError, match="exlude"):
        trapline.marker_reprogramming(SWITCH, {"growth": 0}, 2, exlude=["a"])
    with pytest.raises(TypeError, match="influence graph has no rules"):
        trapline.marker_reprogramming(bonesis.InfluenceGraph.complete(2), {"0": 1}, 2)


@pytest.mark.parametrize("kind", [minibn.BooleanNetwork, mpbn.MPBooleanNetwork, bonesis.BooleanNetwork])
def test_each_kind_of_network_has_the_trap_spaces_of_mpbn(kind):
    odd = {"on": True, "off": 0, "p.53": "on & !p.53", "mux": "p.53 & on | !p.53 & !off"}
    for rules in [odd, *map(random_rules, SEEDS)]:
        assert canonical(trapline.trap_spaces(kind(rules))) == canonical(mpbn.MPBooleanNetwork(rules).attractors())


def test_a_network_goes_back_to_mpbn():
    network = trapline.Network(CELL)
    assert canonical(mpbn.MPBooleanNetwork(dict(network)).attractors()) == canonical(trapline.trap_spaces(network))


@pytest.mark.parametrize("options", [{}, {"exact": True}, {"maxclause": 1}, {"exact": True, "maxclause": 2}])
def test_a_bonesis_graph_brings_its_domain(options):
    graph = networkx.DiGraph()
    graph.add_edges_from([("a", "c"), ("b", "c"), ("c", "c"), ("a", "a")], sign=1)
    graph.add_edge("a", "b", sign=-1)
    domain = bonesis.InfluenceGraph(graph, **options)
    everything = list(bonesis.BoNesis(domain).boolean_networks())
    good = [f for f in everything if all(space["c"] == 1 for space in f.attractors())]
    assert trapline.synthesize(domain, phenotype="c | !c").count() == len(everything)
    assert trapline.synthesize(domain, {"c": 1}).count() == len(good)
