"""Reading, writing and pickling networks."""

import pickle

import networkx
import pytest

import trapline
from models import CELL, ROOT, SWITCH, canonical


@pytest.mark.parametrize("format", ["bnet", "booleannet", "aeon", "sbml"])
def test_each_format_goes_there_and_back(format, tmp_path):
    text, path = trapline.Network(CELL).to_text(format), tmp_path / "model"
    path.write_text(text)
    for model in (str(path), trapline.Network(path, format=format), trapline.Network.from_text(text)):
        assert canonical(trapline.trap_spaces(model)) == canonical(trapline.trap_spaces(CELL))


def test_a_network_is_a_mapping_of_rules():
    network = trapline.Network({"in": "in", "on": True, "out": "in and not on"})
    assert network == {"in": "in", "on": "1", "out": "in & !on"}
    assert (network.inputs, network.outputs, "nope" in network) == (["in"], ["out"], False)


def test_a_name_with_no_rule_is_pointed_out_on_the_callers_line():
    for read in (lambda: trapline.trap_spaces({"a": "typo"}), lambda: trapline.Network.from_text("a, typo")):
        with pytest.warns(trapline.ModelWarning, match="`typo`") as caught:
            read()
        assert [warning.filename for warning in caught] == [__file__]


def test_a_syntax_error_is_worded_as_by_the_command(command, tmp_path):
    path = tmp_path / "open.bnet"
    path.write_text("a, b\nb, (a & b\n")
    with pytest.raises(trapline.InputError, match="line 2, column 4") as raised:
        trapline.Network(path)
    assert command("info", path).stderr == f"error: {raised.value}\n"


@pytest.mark.parametrize(
    ("model", "error", "message"),
    [
        ("no-such-file.bnet", FileNotFoundError, "no-such-file.bnet"),
        ("a, b\nb, a", trapline.InputError, "from_text"),
        ({"a": None}, trapline.InputError, "the rule of 'a' is None"),
        ({"a": 2}, trapline.InputError, "the rule of 'a' is 2"),
        ({"a": "a &"}, trapline.InputError, "`a`"),
        ({}, trapline.InputError, "no rule"),
        (7, TypeError, "not int"),
    ],
)
def test_a_bad_model_is_refused(model, error, message):
    with pytest.raises(error, match=message):
        trapline.Network(model)


def test_a_pickle_keeps_names_and_rules():
    graph = networkx.DiGraph([("cell death", "1", {"sign": -1}), ("1", "cell death", {"sign": 1})])
    odd = trapline.synthesize(graph, phenotype="true").first()
    with pytest.warns(trapline.ModelWarning):
        shown = trapline.Network(ROOT / "network/tests/inputs/same-display-name.sbml")
    assert shown.display_names
    for network in (trapline.Network(SWITCH), odd, shown):
        copy = pickle.loads(pickle.dumps(network))
        assert (list(copy.items()), copy.display_names) == (list(network.items()), network.display_names)
