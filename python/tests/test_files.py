"""Files of each kind, levels, held inputs, and what the package ships."""

import importlib.metadata
import pickle
import re
import shutil
from pathlib import Path

import pytest

import trapline
from models import canonical

INPUTS = Path(__file__).parents[2] / "network/tests/inputs"

pytestmark = pytest.mark.filterwarnings("ignore::trapline.ModelWarning")


@pytest.mark.parametrize("format", ["bnet", "booleannet", "aeon", "sbml"])
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("formulas.ginml", 3),
        ("level-formulas.zginml", 3),
        ("parameters.zginml", 4),
        ("rates.bnd", 3),
        ("equals.txt", 3),
    ],
)
def test_each_kind_of_model_opens_and_converts(name, count, format):
    network = trapline.Network(INPUTS / name)
    spaces = canonical(trapline.trap_spaces(network))
    assert len(spaces) == count
    assert canonical(trapline.trap_spaces(trapline.Network.from_text(network.to_text(format)))) == spaces


def test_a_table_of_edges_is_a_graph_and_no_network():
    assert trapline.InfluenceGraph(INPUTS / "two-flags.tsv").components == ["EGFR", "KRAS", "NF1", "RAF1"]
    assert trapline.synthesize(INPUTS / "regulon-mor.tsv", {"KLF1": 1}).first() is None
    with pytest.raises(trapline.InputError, match="influence graph"):
        trapline.Network(INPUTS / "regulator-header.csv")


def test_a_pickle_carries_the_settings_and_the_held_inputs(tmp_path):
    for name in ("rates.bnd", "rates.cfg"):
        shutil.copy(INPUTS / name, tmp_path)
    packed = pickle.dumps(trapline.Network(tmp_path / "rates.bnd", hold_inputs=True))
    shutil.rmtree(tmp_path)
    assert list(trapline.trap_spaces(pickle.loads(packed))) == [{"signal": 1, "protein": 1, "flicker": "*"}]


def test_held_inputs_are_never_clamped():
    path = INPUTS / "stated-inputs.sbml"
    assert any("hold_inputs=True" in note for note in trapline.Network(path).notes)
    held = trapline.Network(path, hold_inputs=True)
    assert not any("hold_inputs" in note for note in held.notes)
    assert list(trapline.reprogram(held, {"memory": 1})) == [{"cue": 1}]
    assert list(trapline.reprogram(held, {"memory": 0})) == []
    assert list(trapline.reprogram(held, {"memory": 0}, set={"drug": 1})) == [{}]
    assert trapline.synthesize(held, {"drug": 1}).first() is None
    with pytest.raises(trapline.InputError, match="only a file"):
        trapline.Network({"a": "a"}, hold_inputs=True)


def test_arguments_take_levels():
    network = trapline.Network(INPUTS / "levels.sbml")
    assert list(trapline.reprogram(network, {"x": 2})) == [{"a": 1}]
    assert list(trapline.reprogram(network, {"high": 0}, exclude=["x"])) == [{"a": 0}]
    assert all(space["mid"] == 1 for space in trapline.trap_spaces(network, perturb={"x": 1}))
    assert list(trapline.reprogram(network, {"low": 0}, set={"x_b2": 1})) == []
    around = trapline.smallest_trap_space(network, {"a": 0, "x": 0, "low": 1}, set={"x_b2": 1})
    assert (around["x_b1"], around["low"]) == (1, 1)
    with pytest.raises(trapline.InputError, match="leave `x` no level"):
        trapline.trap_spaces(network, perturb={"x_b1": 0, "x_b2": 1})
    with pytest.raises(trapline.InputError, match="`x_b2=1`"):
        trapline.reprogram(network, {"high": 1}, only=[("x", 2)])


def test_names_that_other_tools_refuse_can_be_renamed():
    network = trapline.Network({"NF-kB": "4EBP1", "4EBP1": "!(!Ca2+)", "Ca2+": "1"})
    with pytest.warns(trapline.ModelWarning, match="plain_names=True"):
        network.to_text()
    assert network.to_text(plain_names=True) == "targets, factors\nNF_kB, v_4EBP1\nv_4EBP1, Ca2_plus\nCa2_plus, 1\n"


def test_none_says_when_only_the_marker_could_be_clamped():
    def summary(marker, **options):
        answers = trapline.reprogram({"a": "a", "b": "a", "c": "b"}, marker, **options)
        assert not list(answers)
        return answers.summary

    assert "allow_marker" in summary({"a": 1, "b": 1})
    assert "allow_marker" not in summary({"b": 1}, exclude=["a=1"])
    assert "allow_marker" not in summary({"b": 1}, exclude=["a", "b"])


def test_the_wheel_has_the_notices_and_no_relative_link():
    package = importlib.metadata.distribution("trapline")
    (notices,) = (file.read_text("utf-8") for file in package.files if file.name == "THIRD-PARTY-NOTICES")
    assert all(re.search(rf"^{crate} \(", notices, re.MULTILINE) for crate in ("pyo3", "zip", "encoding_rs"))
    assert not re.search(r"\]\((?!https?:)", package.read_text("METADATA"))
