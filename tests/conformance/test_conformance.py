import json
import random
from functools import cache
from itertools import count
from unittest.mock import patch

import pytest
from hypothesis import given

import nestchart
from nestchart.alignment.allowed import Allowed
from nestchart.alignment.automaton import Automaton
from nestchart.alignment.estimates import least_breaks
from nestchart.alignment.search import Budget, align
from nestchart.conformance.aligned import conformance
from nestchart.model.file import from_json
from tests.support.language import Language
from tests.support.logs import calls_of, mine, real_log
from tests.support.programs import any_logs, model_file, model_of, random_tree, seeds


def cheapest(language, body):
    """Tries every way to spend 0, 1, 2, … on inserted and skipped calls."""

    @cache
    def possible(term, position, cost):
        if position == len(body) and language.can_end(term):
            return True
        for node, rest in language.moves(term):
            matches = body[position : position + 1] == (language.nodes[node]["name"],)
            if matches and possible(rest, position + 1, cost):
                return True
            if cost and possible(rest, position, cost - 1):
                return True
        return bool(cost) and position < len(body) and possible(term, position + 1, cost - 1)

    return next(cost for cost in count() if possible(0, 0, cost))


def flat_case(rng, graphs=False):
    tree = random_tree(rng, depth=rng.randint(1, 3), nested=False, graphs=graphs)
    names = [node.get("name", "stranger") for node in json.loads(model_file(tree))["nodes"]]
    return tree, tuple(rng.choices(names, k=rng.randint(1, 6)))


@given(seeds)
def test_costs_equal_those_of_an_exhaustive_search(rng):
    tree, body = flat_case(rng, graphs=rng.random() < 0.6)
    report = nestchart.check(model_of(tree), calls_of(" ".join(body)))
    assert report.exact
    assert report.cost == cheapest(Language(model_file(tree)), body)
    assert report.cost == sum(deviation.count for deviation in report.deviations)


@given(seeds)
def test_passing_over_hopeless_deviations_leaves_the_earliest_alignment_as_it_is(rng):
    tree, names = flat_case(rng, graphs=rng.random() < 0.5)
    codes = {name: code for code, name in enumerate(dict.fromkeys(names))}
    machine, body = Automaton(model_of(tree).root, codes), [codes[name] for name in names]
    cost = align(machine, body, Budget()).cost
    assert least_breaks(machine, body)[0] <= cost
    quick = Allowed(machine).earliest(body, cost, Budget())
    with patch.object(machine, "may_follow", lambda *_: True):
        assert quick == Allowed(machine).earliest(body, cost, Budget())


@pytest.mark.parametrize(
    ("body", "least"),
    [("abcd", [0] * 5), ("acbd", [0] * 5), ("adbc", [1, 1, 0, 0, 0]), ("daad", [2, 1, 1, 0, 0])],
)
def test_neighbours_that_no_run_has_need_a_deviation(body, least):
    machine = Automaton(mine("a b c d", "a c b d").root, {name: ord(name) for name in "abcd"})
    assert least_breaks(machine, list(map(ord, body))) == least


def test_costs_equal_pm4py_s():
    import pm4py
    from pm4py.algo.conformance.alignments.petri_net import algorithm
    from pm4py.objects.log.obj import Event, Trace

    for seed in range(25):
        tree, body = flat_case(random.Random(seed))
        model = nestchart.Model(model_of(tree).root)
        trace = Trace([Event({"concept:name": name}) for name in body])
        net = pm4py.convert_to_petri_net(model.to_pm4py())
        theirs = algorithm.apply(trace, *net, variant=algorithm.VERSION_DIJKSTRA_NO_HEURISTICS)
        assert nestchart.check(model, calls_of(" ".join(body))).cost == theirs["cost"] // 10_000


@given(any_logs)
def test_a_log_fits_its_own_model(lines):
    report = nestchart.check(mine(*lines), calls_of(*lines))
    assert (report.fitness, report.cost, report.deviations) == (1, 0, [])
    assert 0 < report.precision <= 1


def test_recursion_is_exact_on_every_level():
    model = mine("f(a f(b) c)")
    report = nestchart.check(model, calls_of("f(a f(a f(b)) c)"))
    assert [(d.context, d.name, d.kind, d.count) for d in report.deviations] == [
        (("f",), "c", "skipped", 1)
    ]
    # Seven calls; the shortest run is one call for the trace and for each of three bodies.
    assert report.fitness == pytest.approx(1 - 1 / (7 + 4))


def test_the_calls_inside_an_unknown_call_are_inserted_too():
    assert nestchart.check(mine("a"), calls_of("a x(y z(w))")).cost == 4


def test_precision_by_hand():
    model = model_of(("seq", "a", ("xor", "b", "c", "d")))
    # Each of two traces has three steps. The second allows three things, of which two are seen.
    assert nestchart.check(model, calls_of("a b", "a c")).precision == pytest.approx(8 / 10)


def test_precision_is_at_most_one_where_a_call_is_skipped_with_its_body():
    lines = ("19x s g(b) t", "s t")
    assert nestchart.check(mine(*lines, paths=0.8), calls_of(*lines)).precision == 1


def test_f_is_the_harmonic_mean():
    report = nestchart.check(model_of(("seq", "a", ("xor", "b", "c"))), calls_of("a b x"))
    assert (report.fitness, report.precision) == pytest.approx((4 / 5, 3 / 4))
    assert report.f_score == pytest.approx(24 / 31)
    assert str(report).splitlines()[:4] == [
        "fitness    0.800",
        "precision  0.750",
        "F          0.774",
        "cost       1",
    ]


def test_of_equally_cheap_alignments_precision_takes_the_one_that_deviates_first():
    # `b a` runs as `a` by inserting b, or as `b` by inserting a. The first leaves b unseen.
    report = nestchart.check(model_of(("xor", "a", "b")), calls_of("b a", "a"))
    assert (report.cost, report.precision) == (1, pytest.approx(4 / 6))
    # An empty trace skips `a` and not `b`, by their names.
    assert nestchart.check(model_of(("xor", "b", "a")), calls_of("-", "b")).precision == 1


@pytest.mark.reallogs
@pytest.mark.parametrize(("name", "precision"), [("helpdesk", 0.739), ("sepsis", 0.333)])
def test_flat_models_have_the_precision_that_their_nets_have(name, precision):
    log = real_log(f"benchmark/{name}.xes.gz")
    calls = nestchart.build_hierarchy(log, "flat", lifecycle="ignore", activity="concept:name")
    assert round(nestchart.check(nestchart.discover(calls), calls).precision, 3) == precision


TWO_FS = ("seq", ("xor", ("sub", "f", "x"), ("sub", "f", ("seq", "y", "z")), "f"), "end")


@pytest.mark.parametrize(
    ("line", "cost"),
    [("f(x) end", 0), ("f(y z) end", 0), ("f end", 0), ("f(y z q) end", 1), ("end f(y z)", 2)],
)
def test_a_call_belongs_to_the_node_of_its_name_that_its_body_fits(line, cost):
    assert nestchart.check(model_of(TWO_FS), calls_of(line)).cost == cost


def test_a_node_is_chosen_by_the_whole_cost_and_not_by_the_names_alone():
    late = ("sub", "f", ("seq", "x", "y", "z"))
    model = model_of(("xor", ("sub", "f", "q"), ("seq", "a", late)))
    report = nestchart.check(model, calls_of("f(x y z)"))
    assert [(d.name, d.kind) for d in report.deviations] == [("a", "skipped")]


def test_an_error_passes_a_region_only_if_the_region_says_so():
    text = model_file(("seq", ("cancel", ("seq", "a!", "b"), "h"), "c"))
    passing = text.replace('"cancel"', '"cancel", "uncaught": {"error": 1}')
    other = text.replace('"cancel"', '"cancel", "uncaught": {"other": 1}')
    costs = [nestchart.check(from_json(t), calls_of("a")).cost for t in (text, passing, other)]
    assert costs == [2, 0, 2]


def test_a_search_past_its_budget_gives_a_bound():
    model, calls = mine("a b c d e f"), calls_of("f e a b c d")
    bounded = conformance(model, calls, Budget(0, 1, 1))
    assert not bounded.exact
    assert bounded.cost >= nestchart.check(model, calls).cost == 4


@pytest.mark.reallogs
@pytest.mark.parametrize(("name", "precision"), [("junit", 0.757), ("nasa", 0.655)])
def test_the_paper_s_logs(name, precision):
    calls = nestchart.build_hierarchy(real_log(f"paper/{name}.xes.gz"))
    whole = nestchart.check(nestchart.discover(calls, paths=1), calls)
    assert whole.fitness == 1
    assert round(whole.precision, 3) == precision
    assert nestchart.check(nestchart.discover(calls), calls).exact


def test_a_report_says_how_many_deviations_it_does_not_list():
    extra = " ".join(f"n{number}" for number in range(22))
    lines = str(nestchart.check(mine("a"), calls_of(f"a {extra}"))).splitlines()
    assert (len(lines), lines[-1]) == (25, "and 2 more deviations; --json lists all")
