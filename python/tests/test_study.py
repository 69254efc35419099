"""Synthesis and checks with a study."""

import bonesis
import networkx
import pandas
import pytest

import trapline
from models import ROOT

EDGES = [("a", "b", -1), ("b", "a", -1), ("a", "a", 1), ("a", "out", 1), ("b", "out", 1)]
STATES = {"On": {"a": 1, "b": 0, "out": 1}, "Off": {"a": 0, "b": 1}, "Noisy": {"a": 1, "b": 0, "out": 0}}
GOOD = ["fixed On, Off", "fixed points match On, Off"]
BAD = ["fixed On, Off", "fixed Noisy"]
FRAME = pandas.DataFrame(EDGES, columns=["source", "target", "sign"])


def ask(study, graph=FRAME, observations=STATES, **options):
    return trapline.synthesize(graph, study=study, observations=observations, regulators="optional", **options)


def rules(networks):
    return sorted(sorted(network.items()) for network in networks)


def test_every_form_of_graph_study_and_observations_gives_the_same(tmp_path):
    graph = networkx.DiGraph([(source, target, {"sign": sign}) for source, target, sign in EDGES])
    table = pandas.DataFrame(STATES)
    table.to_csv(tmp_path / "states.csv")
    (tmp_path / "good.study").write_text("\n".join(GOOD))
    expected = rules(ask(GOOD))
    assert len(expected) == ask(GOOD).count() > 1
    assert rules(ask(tmp_path / "good.study", graph)) == rules(ask("\n".join(GOOD))) == expected
    for observations in [table, table.T, table.astype("Int8"), table.T.reset_index(), tmp_path / "states.csv"]:
        assert rules(ask(GOOD, observations=observations)) == expected


def test_bonesis_counts_as_many_networks():
    graph = bonesis.InfluenceGraph(networkx.DiGraph([(s, t, {"sign": sign}) for s, t, sign in EDGES]))
    bo = bonesis.BoNesis(graph, STATES)
    on, off, noisy = (~bo.obs(name) for name in STATES)
    bo.reach(noisy, bo.fixed(on))
    bo.nonreach(off, noisy)
    study = ["Noisy -> On", "fixed On", "Off -/> Noisy"]
    assert trapline.synthesize(graph, study=study, observations=STATES).count() == bo.boolean_networks().count() > 0


def test_a_conflict_names_statements_and_values():
    networks = ask(BAD)
    assert networks.first() is None and networks.optimum is None
    conflict = networks.conflict()
    assert conflict.statements == [(1, "fixed On"), (2, "fixed Noisy")] and not conflict.includes_goal
    assert conflict.values["Noisy"]["out"] == 0 and "line 2: fixed Noisy" in str(conflict)
    assert ask(GOOD).conflict() is None


def test_optimisations_have_their_figures():
    relaxed = ask(BAD, relax=True)
    assert relaxed.optimum.proved and sum(map(len, relaxed.optimum.forgotten.values())) == 1
    assert len(relaxed.to_list()) == 1 and "best network" in relaxed.summary
    selected = ask(BAD, select_genes=True)
    assert selected.optimum.left_out == ["out"]
    assert sorted(selected.first()) == sorted(selected.to_pandas().columns) == ["a", "b"]
    sparse = ask(GOOD, fewest_edges=True)
    assert (sparse.optimum.cost, sparse.count()) == (2, 2)


def test_a_stopped_optimisation_is_not_taken_for_none():
    with pytest.raises(trapline.SearchStopped):
        ask(BAD, relax=True, timeout=0).optimum  # noqa: B018


def test_a_sample_depends_on_its_seed_alone():
    files = ROOT / "examples" / "blood.study", ROOT / "examples" / "blood-edges.csv"
    table = pandas.read_csv(ROOT / "examples" / "blood-states.csv", index_col=0)
    table.loc["Red", "Gfi1"] = 0

    def sample(**options):
        return ask(*files, table, sample=20, **options).to_pandas()

    first = sample(seed=3, threads=1)
    assert len(first.drop_duplicates()) == 20 and "A sample of 20" in first.attrs["summary"]
    assert first.equals(sample(seed=3, threads=3)) and not first.equals(sample(seed=4))


def test_a_check_gives_configurations_or_a_conflict():
    model = {"a": "!b", "b": "!a", "out": "a"}
    fits = trapline.check(model, study=GOOD, observations=STATES)
    assert fits and fits.configurations["Off"] == {"a": 0, "b": 1, "out": 0}
    fails = trapline.check(model, study=BAD, observations=STATES)
    assert not fails and fails.conflict.statements == [(2, "fixed Noisy")]


def test_mistakes_are_refused():
    with pytest.warns(trapline.ModelWarning, match="`A` is not `a`"):
        ask(["fixed On"], observations={"On": {"A": 1, "b": 0}})
    for options, words in [
        ({"study": ["fixed on"]}, "line 1, column 7: there is no observation `on`"),
        ({"study": GOOD, "observations": {"On": {"a": 0.4}}}, "binarise"),
        ({"study": None}, "say what must hold"),
        ({"study": None, "sample": 2}, "they need a study"),
        ({"study": GOOD, "relax": True, "sample": 2}, "keep one"),
    ]:
        with pytest.raises(trapline.InputError, match=words):
            ask(**options)
    with pytest.raises(TypeError, match="observations"):
        ask(GOOD, observations=[1, 0])
