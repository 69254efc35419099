"""The functions of `bonesis.reprogramming`, with their arguments and their defaults.

As in BoNesis, and unlike in `reprogram`, the marker's own components may be clamped.
"""

from collections.abc import Mapping
from typing import Any

from ._errors import InputError
from ._names import Assignment, Clamps
from ._network import Model, Network
from ._perturbations import Perturbations
from ._questions import reprogram


def marker_reprogramming(f: Model, M: Assignment, k: int, algorithm: str = "cegar", **options: Any) -> Perturbations:
    """The minimal perturbations of at most `k` clamps under which every minimal trap space of `f` matches `M`.

    `options` are BoNesis's `exclude` and `domain`, and any keyword of `reprogram`. Both of BoNesis's algorithms give
    the same answers, so either name runs the fastest method.
    """
    return _ask(f, M, k, algorithm=algorithm, **options)


trapspace_reprogramming = marker_reprogramming


def source_marker_reprogramming(f: Model, z: Assignment, M: Assignment, k: int, **options: Any) -> Perturbations:
    """As `marker_reprogramming`, for the minimal trap spaces that are reachable from `z`."""
    return _ask(f, M, k, reachable_from=_source(z), **options)


def marker_reprogramming_fixpoints(
    f: Model, M: Assignment, k: int, at_least_one: bool = True, **options: Any
) -> Perturbations:
    """As `marker_reprogramming`, for fixed points. With `at_least_one`, there must be one."""
    return _ask(f, M, k, fixed_points=True, allow_no_fixed_point=not at_least_one, **options)


def source_marker_reprogramming_fixpoints(
    f: Model, z: Assignment, M: Assignment, k: int, at_least_one: bool = True, **options: Any
) -> Perturbations:
    """As `marker_reprogramming`, for the fixed points that are reachable from `z`."""
    return marker_reprogramming_fixpoints(f, M, k, at_least_one, reachable_from=_source(z), **options)


def _ask(
    f: Model,
    M: Assignment,
    k: int,
    *,
    algorithm: str = "cegar",
    domain: Clamps | None = None,
    exclude: Clamps | None = None,
    min_size: int = 0,
    name: str | None = None,  # It only labels BoNesis's logic program.
    allow_marker: bool = True,
    **options: Any,
) -> Perturbations:
    if algorithm not in ("cegar", "complementary"):
        raise InputError(f"algorithm: invalid value {algorithm!r}; the possible values are cegar, complementary")
    if min_size != 0:
        raise InputError("min_size: Trapline lists minimal perturbations only; filter them by len()")
    only = domain if domain is None or isinstance(domain, str) else _directions(domain)
    if only:
        if options.get("only") is not None:
            raise InputError("domain is BoNesis's word for only; keep one")
        options["only"] = only
    if isinstance(exclude, Mapping):
        # BoNesis reads only the keys, so that a marker can be passed as it is.
        exclude = list(exclude)
    if not isinstance(M, str) and hasattr(M, "items"):
        # A trap space can be passed back as a marker, in which a free component asks for nothing.
        M = {name: value for name, value in M.items() if str(value) != "*"}
    is_empty = hasattr(M, "items") and len(M) == 0
    needs_a_fixed_point = options.get("fixed_points") and not options.get("allow_no_fixed_point")
    if is_empty and options.get("phenotype") is None and not (needs_a_fixed_point or options.get("no_cycles")):
        # Everything matches an empty marker.
        options["phenotype"] = "1"
    return reprogram(Network(f), None if is_empty else M, k, exclude=exclude, allow_marker=allow_marker, **options)


def _source(z: Assignment) -> Assignment:
    """To `reprogram`, None would mean that there is no source."""
    if z is None:
        raise TypeError("z: give a configuration such as {'A': 1}, not None")
    return z


def _directions(domain: Clamps) -> list[object]:
    """BoNesis also writes the value 0 as -1."""
    items = domain.items() if isinstance(domain, Mapping) else domain
    return [(item[0], 0) if isinstance(item, tuple) and item[1:] == (-1,) else item for item in items]
