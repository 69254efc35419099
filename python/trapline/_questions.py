"""Reprogramming, trap spaces and synthesis."""

from functools import partial
from typing import Literal

from . import _native
from ._answers import Networks, TrapSpaces
from ._drawing import Subject
from ._ensemble import Models
from ._errors import InputError
from ._fetch import Fetcher
from ._graph import Graph, InfluenceGraph
from ._names import Assignment, Clamps, TrapSpace
from ._network import Model, Network
from ._options import Bounds, Candidates, Domain, Goal, Method, number, perturbation, thread_count
from ._perturbations import Perturbations
from ._several import Several, Uncertainty, read_source
from ._study import Observations, Study, read_study


def reprogram(
    model: "Model | Models | Graph",
    marker: Assignment | None = None,
    k: int = 3,
    *,
    phenotype: str | None = None,
    no_cycles: bool = False,
    fixed_points: bool = False,
    allow_no_fixed_point: bool = False,
    reachable_from: Assignment | None = None,
    exclude: Clamps | None = None,
    only: Clamps | None = None,
    allow_marker: bool = False,
    set: Assignment | None = None,
    names: bool = False,
    at_least: float | str | None = None,
    vary_inputs: bool = False,
    spare: Assignment | None = None,
    spare_set: Assignment | None = None,
    every_network: bool = False,
    study: "Study | None" = None,
    observations: "Observations | None" = None,
    regulators: Literal["essential", "nonconstant", "optional"] | None = None,
    inputs: Literal["constant", "keep"] | None = None,
    max_clauses: int | None = None,
    method: Method = "auto",
    threads: int | None = None,
    limit: int | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Perturbations:
    """Lists each set of at most `k` clamps under which every minimal trap space shows the marker, and no subset does.

    Args:
        model: a path, a dict of rules, a `Network`, or a minibn, mpbn or BoNesis network. Or whatever `Ensemble`
            takes; each answer then says in how many of the networks it works.
        marker: what every minimal trap space must fix, as `{"A": 1}` or `"A=1,B=0"`.
        k: the most clamps in a perturbation.
        phenotype: in place of a marker, a formula that must hold throughout every minimal trap space.
        no_cycles: demand, with or without a marker, that every minimal trap space is a fixed point.
        fixed_points: look only at fixed points. Each must show the marker, and there must be one.
        allow_no_fixed_point: with `fixed_points`, let a network with no fixed point pass.
        reachable_from: look only at what is reachable from this configuration, or from each completion of it.
        exclude: components that may not be clamped. `"A=1"` or `("A", 1)` names one direction, and `"*=1"` that of all.
        only: the only components, or directions, that may be clamped.
        allow_marker: let the marker's or phenotype's own components be clamped.
        set: rules to replace by constants first. These are free of charge, never clamped, and override the source.
        names: give answers with the file's display names in place of its ids. Arguments always take both.
        at_least: for an ensemble or `vary_inputs`, the share of the networks that is enough, as 0.9 or "90%".
        vary_inputs: take each setting of the model's inputs as a network of its own. They are then never clamped.
        spare: the clamps must also give this marker in the healthy cell, which is the model without `set`.
        spare_set: what the healthy cell has in place of `set`.
        every_network: the model is a graph, and the clamps must work in every network that `synthesize` could give for
            it with `study`, `observations`, `regulators`, `inputs` and `max_clauses`. `set` then applies to each.
        method: how to search. All give the same answers, and "auto" is the fastest.
        threads: the most threads to use; by default all cores.
        limit: end the list after this many answers.
        timeout: stop this many seconds after the first answer is asked for.
        max_memory: stop before answers or learned state outgrow this many bytes, or a size such as "2G".
    """
    asked = Uncertainty(
        at_least,
        bool(vary_inputs),
        spare,
        spare_set,
        bool(every_network),
        study,
        observations,
        regulators,
        inputs,
        max_clauses,
    )
    source = read_source(model, asked, names)
    known = source._names
    goal = Goal.of(known, marker, phenotype, no_cycles, fixed_points, allow_no_fixed_point, reachable_from)
    constants = known.constants(set)
    subject: Subject | Several
    if isinstance(source, Network) and not asked.given():
        native, targets = source._native.with_constants(constants), goal.components(known)
        subject, cone = Subject(source, goal, constants), partial(native.cone, targets)
        start = partial(_native.reprogram, native, goal.under(constants).property(known))
    else:
        subject = Several(source, goal, constants, asked)
        start, targets, cone = partial(subject.start), subject.targets(), partial(subject.native.cone)
        constants = constants + subject.healthy_constants
    candidates = Candidates.of(known, constants, k, exclude, only, allow_marker, method, threads)
    candidates.review(known, goal)

    def fetcher(group: bool) -> Fetcher:
        return Fetcher(partial(start, candidates._replace(group=group)), Bounds.of(timeout, max_memory), limit)

    is_barred = partial(candidates.bar_all_that_matters, known, goal, targets, cone)
    return Perturbations(fetcher(False), subject, candidates.max_size, is_barred, partial(fetcher, True))


def trap_spaces(
    model: Model,
    *,
    perturb: Assignment | None = None,
    fixed_points: bool = False,
    show: Clamps | None = None,
    set: Assignment | None = None,
    names: bool = False,
    limit: int | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> TrapSpaces:
    """Lists the minimal trap spaces, or only the `fixed_points`, with the clamps of `perturb` in place.

    With `show`, it lists the different patterns that they have on these components, without visiting each of them.
    The other arguments are those of `reprogram`.
    """
    network = Network(model, names=names)
    constants, clamps = perturbation(network._names, set, perturb)
    shown = None if show is None else sorted({atom // 2 for atom in network._names.clamps("show", show)})
    if shown == []:
        raise InputError("show: it is empty; name the components to show")
    start = partial(_native.trap_spaces, network._native.with_constants(constants + clamps), bool(fixed_points), shown)
    return TrapSpaces(Fetcher(start, Bounds.of(timeout, max_memory), limit), network._names, fixed_points, shown)


def smallest_trap_space(
    model: Model,
    around: Assignment,
    *,
    perturb: Assignment | None = None,
    set: Assignment | None = None,
    names: bool = False,
) -> TrapSpace:
    """The smallest trap space that holds a configuration or a subcube. `perturb` and `set` override `around`."""
    network = Network(model, names=names)
    known = network._names
    constants, clamps = perturbation(known, set, perturb)
    start = known.assignment("around", around, allow_free=True) + constants + clamps
    return known.subspace(_native.around(network._native.with_constants(constants + clamps), start))


def synthesize(
    graph: Graph,
    marker: Assignment | None = None,
    *,
    study: "Study | None" = None,
    observations: "Observations | None" = None,
    select_genes: bool = False,
    fewest_edges: bool = False,
    relax: bool = False,
    sample: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    phenotype: str | None = None,
    no_cycles: bool = False,
    reachable_from: Assignment | None = None,
    regulators: Literal["essential", "nonconstant", "optional"] | None = None,
    inputs: Literal["constant", "keep"] = "constant",
    max_clauses: int | None = None,
    set: Assignment | None = None,
    names: bool = False,
    method: Literal["auto", "cegar2", "cegar1", "cegar0"] = "auto",
    limit: int | None = None,
    timeout: float | None = None,
    max_memory: int | str | None = None,
) -> Networks:
    """Lists the networks on an influence graph that fit a study, or in which every minimal trap space shows a marker.

    `synthesize(...).first()` is one network, or None if it is proved that there is none.

    Args:
        graph: whatever `InfluenceGraph` takes.
        study: statements such as "Stem -> Red" and "fixed Red", as a path, a list, or a text of several lines.
        observations: the cell states that the study names, as a path, a data frame with the components as rows or as
            columns, or a dict such as `{"Stem": {"Gata2": 1}}`.
        select_genes: give one network that leaves out the fewest components, and then has the most idle ones.
        fewest_edges: give only the networks in which the fewest edges have an effect.
        relax: give one network that fits once the fewest observed values are forgotten.
        sample: give this many different networks that are spread over all, or all if there are fewer.
        seed: the same seed gives the same sample, with any number of `threads`.
        regulators: "essential" (each edge has an effect, unless it is marked optional), "nonconstant" (some edge has)
            or "optional" (a rule may be constant). The default is "essential", but "optional" for a BoNesis graph
            that is not `exact`.
        inputs: whether a component with no regulator is a "constant" of the search's choice, or must "keep" its value.
        max_clauses: the most clauses in a rule's disjunctive normal form; by default a BoNesis graph's `maxclause`.

    The other arguments are those of `reprogram`.
    """
    graph = InfluenceGraph(graph)
    if names:
        graph._show_display_names()
    known = graph._names
    is_optional = study is not None or sample is not None
    goal = Goal.of(known, marker, phenotype, no_cycles, False, False, reachable_from, is_optional=is_optional)
    asked = {"select_genes": select_genes, "fewest_edges": fewest_edges, "relax": relax, "sample": sample is not None}
    choices = [name for name, is_asked in asked.items() if is_asked]
    if len(choices) > 1:
        raise InputError(f"{choices[0]} and {choices[1]} choose different networks; keep one")
    if relax and study is None:
        raise InputError("relax: it needs a study, whose observed values it may forget")
    if number("seed", seed) != seed:
        raise InputError("seed: it must be below 2**63")
    demand = "optional" if select_genes else regulators
    domain = Domain.of((graph._regulators, graph._max_clauses), demand, inputs, max_clauses)._replace(
        method=str(method),
        optimize=choices[0] if choices and sample is None else None,
        sample=None if sample is None else number("sample", sample, least=1),
        seed=number("seed", seed),
        threads=thread_count(threads),
    )
    statements = read_study(known, study, observations)
    constants = known.constants(set)
    native = graph._native.with_constants(constants)
    start = partial(_native.synthesize, native, goal.under(constants).property(known), statements, domain)
    return Networks(Fetcher(start, Bounds.of(timeout, max_memory), limit), known, goal, domain, study is not None)
