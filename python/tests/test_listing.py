"""Laziness, stops, pandas and the display in a notebook."""

import pickle
import signal
import threading
import time
from html.parser import HTMLParser
from itertools import islice

import networkx
import pandas
import pytest

import trapline
from models import CELL, ENDLESS, ENDLESS_CLAMPS, LINEAGE, SWITCH, chains

INPUTS = {f"in{number}": f"in{number}" for number in range(60)}


def endless(**options):
    return trapline.reprogram(ENDLESS, {"out": 1}, 2, only=ENDLESS_CLAMPS, **options)


def text_and_tags(result):
    texts, tags, parser = [], set(), HTMLParser()
    parser.handle_data = texts.append
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    parser.feed(result._repr_html_())
    return "".join(texts), tags


def test_answers_come_before_the_search_ends():
    answers = endless()
    assert next(iter(answers)) == {"easy": 1}
    assert {"easy": 1} in answers
    assert next(answers) == {"easy": 1}
    assert (answers.status, answers.complete, answers.complete_up_to) == ("running", False, 1)
    assert len(list(islice(trapline.trap_spaces(INPUTS), 5000))) == 5000


def test_methods_cover_the_whole_list_wherever_iteration_stands():
    answers = trapline.reprogram(CELL, {"Apoptosis": 1})
    first, whole = next(answers), answers.to_list()
    assert [first, next(answers)] == whole[:2]
    assert list(answers) == whole == answers.to_list()
    assert (answers.complete, answers.complete_up_to, answers.count()) == (True, 3, len(whole))
    assert answers.stats["solver calls"] > 0


def test_a_list_that_was_read_is_still_whole():
    answers = trapline.reprogram(CELL, {"Proliferation": 0}, 2)
    first = next(answers)
    assert len(pandas.DataFrame(answers)) == len(list(answers)) == len(list(answers)) == 42
    assert [{"X": 0} in answers, first in answers, first in answers] == [False, True, True]
    assert sum(1 for _ in answers for _ in answers) == 42 * 42
    assert next(answers) == answers.to_list()[1]


def test_a_stopped_list_denies_no_answer_and_no_loop_over_it_ends():
    answers = endless()
    loop = iter(answers)
    next(loop)
    answers.cancel()
    assert {"easy": 1} in answers
    for ask in (lambda: {"gate1": 1, "gate2": 1} in answers, lambda: list(loop), lambda: list(loop)):
        with pytest.raises(trapline.SearchStopped):
            ask()


@pytest.mark.parametrize("limit", [None, 50])
def test_a_stop_stands_though_all_answers_are_at_hand(limit):
    answers = trapline.reprogram(chains(3, 5), {"out": 1}, limit=limit)
    next(answers)
    answers.cancel()
    with pytest.raises(trapline.SearchStopped):
        answers.count()
    assert (len(answers.to_list(partial=True)), answers.status) == (limit or 125, "cancelled")


def test_a_cancel_after_the_end_changes_nothing():
    answers = trapline.reprogram(SWITCH, {"growth": 0})
    whole = list(answers)
    answers.cancel()
    assert (list(answers), answers.status) == (whole, "complete")


@pytest.mark.parametrize("cause", ["timeout", "cancelled"])
def test_a_stop_ends_the_listing_of_what_was_found(cause):
    answers = trapline.reprogram(chains(5, 40), {"out": 1}, 5, timeout=1 if cause == "timeout" else None)
    next(answers)
    time.sleep(1) if cause == "timeout" else answers.cancel()
    assert 100_000 <= len(answers.to_list(partial=True)) < 105_000
    assert (answers.status, answers.complete_up_to) == (cause, 4)


def test_a_count_is_remembered_and_is_no_list(monkeypatch):
    answers = trapline.reprogram(CELL, {"Proliferation": 0}, 2)
    assert (answers.count(), answers.status, answers.complete) == (42, "counted", False)
    assert answers.summary.startswith("42 minimal perturbations")
    assert answers.stats["solver calls"] > 0
    monkeypatch.setattr(answers._fetched, "_start", None)
    assert answers.count() == len(list(answers)) == 42
    assert answers.complete


def test_a_stopped_count_is_remembered_and_leaves_the_answers_to_be_had():
    answers = endless(timeout=1)
    with pytest.raises(trapline.SearchStopped) as raised:
        answers.count()
    assert (answers.status, answers.summary) == ("timeout", str(raised.value))
    assert (next(answers), answers.status) == ({"easy": 1}, "timeout")


def test_a_count_of_none_is_a_complete_list_with_its_proof():
    networks = trapline.synthesize(networkx.DiGraph([("a", "a", {"sign": 1})]), {"a": 1})
    assert (networks.count(), networks.complete, list(networks)) == (0, True, [])
    assert {"a": 0} in networks.counter_examples()


def test_a_limit_never_passes_for_a_count():
    with pytest.raises(trapline.Error, match="limit=1 leaves it open"):
        trapline.trap_spaces(SWITCH, limit=1).count()
    assert trapline.trap_spaces(SWITCH, limit=3).count() == 2


def test_a_streamed_list_shows_its_summary():
    for answers in (
        trapline.reprogram(SWITCH, "a=0"),
        trapline.trap_spaces(SWITCH),
        trapline.synthesize(LINEAGE, "Neuron=1"),
    ):
        assert list(answers.stream())
        assert text_and_tags(answers)[0] == answers.summary


def test_none_and_no_clamp_are_told_apart():
    holds, hopeless = (trapline.reprogram({"a": "1"}, {"a": value}) for value in (1, 0))
    assert (bool(holds), list(holds), holds.to_pandas().shape) == (True, [{}], (1, 0))
    assert (bool(hopeless), list(hopeless), hopeless.to_pandas().shape) == (False, [], (0, 0))
    assert "holds already" in holds.summary
    assert "No perturbation" in hopeless.summary


def test_a_limit_is_no_error_and_no_complete_list():
    answers = trapline.reprogram(SWITCH, {"growth": 0}, limit=1)
    assert (len(list(answers)), answers.status, answers.complete, answers.complete_up_to) == (1, "limit", False, 0)


@pytest.mark.parametrize(
    "take", [list, *(getattr(trapline.Listing, name) for name in ("to_list", "to_pandas", "count"))]
)
def test_a_stopped_search_never_passes_for_a_whole_one(take):
    answers = endless()
    next(answers)
    answers.cancel()
    for _ in range(2):
        with pytest.raises(trapline.SearchStopped, match="INCOMPLETE: stopped by Ctrl-C or cancel"):
            take(answers)
    assert answers.to_list(partial=True) == [{"easy": 1}]
    assert answers.to_pandas(partial=True).attrs["complete"] is False
    assert "none is missing up to size 1" in repr(answers)
    assert "INCOMPLETE" in text_and_tags(answers)[0]


@pytest.mark.parametrize(
    "ask",
    [
        lambda: list(endless(timeout=0.05)),
        lambda: list(endless(timeout=0.05).stream()),
        lambda: trapline.check(ENDLESS, {"seated": 0}, timeout=0.05),
        lambda: bool(trapline.trap_spaces(ENDLESS | {"x": "!x & !seated"}, fixed_points=True, timeout=0.05)),
        lambda: trapline.trap_spaces(INPUTS, timeout=0.05).count(),
        lambda: trapline.synthesize(LINEAGE, {"Neuron": 1}, timeout=0).first(),
    ],
)
def test_each_question_raises_on_a_timeout(ask):
    with pytest.raises(trapline.SearchStopped, match="INCOMPLETE: stopped by timeout") as raised:
        ask()
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.cause, str(copy)) == ("timeout", str(raised.value))


def test_the_memory_bound_covers_remembered_answers_but_a_stream_has_none():
    with pytest.raises(trapline.SearchStopped, match="max_memory"):
        list(trapline.trap_spaces(INPUTS, max_memory="2M", limit=40_000))
    spaces = trapline.trap_spaces(INPUTS, max_memory="2M", limit=40_000)
    assert len({tuple(space.values()) for space in spaces.stream()}) == 40_000
    with pytest.raises(trapline.Error, match="has not kept"):
        spaces.to_list()


def test_another_thread_runs_during_a_search_and_can_cancel_it():
    answers = endless()
    threading.Timer(0.2, answers.cancel).start()
    with pytest.raises(trapline.SearchStopped) as raised:
        list(answers)
    assert raised.value.cause == "cancelled"


def interrupted(ask):
    """Presses Ctrl-C during `ask`, and waits until its work has ceased."""
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        ask()
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.3)
        if time.process_time() - before < 0.004:
            return raised.value
    raise AssertionError("the search goes on")


def test_ctrl_c_ends_a_search_and_keeps_what_was_found():
    answers = endless()
    next(answers)
    interrupted(answers.to_list)
    assert (answers.status, answers.to_list(partial=True)) == ("cancelled", [{"easy": 1}])
    with pytest.raises(trapline.SearchStopped):
        next(answers)


def test_ctrl_c_ends_a_check_a_count_and_a_screen():
    network = trapline.Network(ENDLESS)
    interrupted(lambda: trapline.check(network, {"seated": 0}))
    interrupted(endless().count)
    error = interrupted(lambda: trapline.screen(network, ["seated=0", "easy=0"], threads=1))
    assert error.screen.incomplete == [{"seated": 0}, {"easy": 0}]


def test_ctrl_c_ends_the_listing_in_a_screen():
    (answers,) = interrupted(lambda: trapline.screen(chains(5, 40), ["out=1"], 5, threads=1)).screen
    assert answers.status == "cancelled"
    assert len(answers._fetched.kept) < 10_000_000


def test_frames_hold_the_answers():
    answers = trapline.reprogram(CELL, {"Apoptosis": 1})
    frame = answers.to_pandas()
    assert [row.dropna().to_dict() for _, row in frame.iterrows()] == answers.to_list()
    assert set(frame.dtypes) == {pandas.Int8Dtype()}
    assert frame.attrs["complete"] is True
    assert answers.clamp_counts()["BAX", 1] == (frame["BAX"] == 1).sum()
    for others in (trapline.trap_spaces({"a": "a", "b": "a & !b"}), trapline.synthesize(LINEAGE, {"Neuron": 1})):
        assert others.to_pandas().to_dict("records") == list(map(dict, others))


def test_the_display_has_a_chart_and_leaves_the_iterator_whole():
    answers = trapline.reprogram(SWITCH, {"growth": 0})
    text, tags = text_and_tags(answers)
    assert all(part in text for part in ("the list is complete", "Answers by size", "Most frequent clamps", "b=1"))
    assert "table" in tags
    assert len(list(answers)) == 2
    assert "Only the first 25 rows" in text_and_tags(trapline.trap_spaces(INPUTS))[0]


def test_names_stay_text_in_every_display():
    name = '<script>"a"&amp;$x$</script>'
    graph = networkx.DiGraph([(name, name, {"sign": 1}), (name, "<img>", {"sign": 1})])
    networks = trapline.synthesize(graph, phenotype="true")
    network, marker = networks.first(), {"<img>": 1}
    results = [
        networks,
        network,
        trapline.reprogram(network, marker),
        trapline.trap_spaces(network),
        trapline.check(network, marker),
        trapline.screen(network, [marker, {name: 0}]),
    ]
    for text, tags in map(text_and_tags, results):
        assert name in text
        assert not tags & {"script", "img"}
    text, tags = text_and_tags(trapline.check(network, marker, {name: 1}, explain=True))
    assert "<img>" in text
    assert not tags & {"script", "img"}
