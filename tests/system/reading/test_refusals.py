"""Bad models, and models past a limit, get a message that names the place."""

import random
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fitrel import InputError, system
from fitrel.system.bdd import builder, enclosure, minimal
from tests.system.building import model

WORKS = '\n[system]\nworks = "a"'
ONE = "[components]\na = { rate = 1 }\n"
STATES = "\n[states]\nup = {}\nx = { down = true }\ny = { down = true }"


def component(keys):
    return f"[components]\na = {{ {keys} }}{WORKS}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (component("probability = 80085"), "m.toml, components.a.probability = '80085' must lie"),
        (component("probability = nan"), "components.a.probability"),
        (component("rate = -1"), "components.a.rate = '-1' must be above zero"),
        (component("rate = true"), "components.a.rate"),
        (component("rate = [1]"), "single value"),
        (component("mtff = 5"), "components.a has the unknown key 'mtff'. Did you mean 'mttf'?"),
        (component("rate = 1, mttf = 1"), "both 'rate' and 'mttf'"),
        (component("count = 2"), "does not say how it fails"),
        (component("rate = 1, count = 1.5"), "whole number"),
        (component("rate = 1, count = 2"), "'a' has 2 units. Say how many"),
        (component("rate = 1, count = 1e9"), "more than 20,000 units"),
        (component("rate = 1, switch = 0.9"), "only together with 'spares'"),
        (component("rate = 1, shape = 2"), "only together with 'distribution'"),
        (component("rate = 1, common_cause = 0.1"), "needs a 'count'"),
        (component("probability = 0.1, mttr = 1"), "mttr needs a rate"),
        (component('distribution = "weibul"'), "Did you mean 'weibull'?"),
        (component('distribution = "weibull", shape = 2'), "takes exactly: shape, scale"),
        (component('data = "aircondit", capacity = 1, model = "weibull"'), "no constant rate"),
        (component('data = "aircondit", spares = 1, mttr = 1, model = "gamma"'), "cold spares"),
        (component('data = "aircondi"'), "Did you mean 'aircondit'?"),
        ('time_unit = "h"\n' + component('data = "bearings"'), "Add usage"),
        ("format = 2\nnew_key = 1", "reads format 1"),
        ("[component]", "Did you mean 'components'?"),
        ("[components]\na = 0.1" + WORKS, "components.a must be a table"),
        ("", "needs [components] and [system]"),
        ("a = = 1", "line 1"),
        ("a = " + "[" * 5000, "too deeply"),
        ("a" + ".a" * 5000 + " = 1", "too deeply"),
        (ONE + '[system]\nworks = "a and aa"', "system.works, character 7: No component or block"),
        (ONE + '[system]\nworks = "a & a"', "as words"),
        (ONE + '[system]\nworks = "(a"', "the text ends"),
        (ONE + '[system]\nworks = "atleast(2, a)"', "from 1 to 1"),
        (ONE + "[system]\nworks = \"__import__('os')\"", "not a function"),
        (ONE + f'[system]\nworks = "{"any(" * 900}a{")" * 900}"', "levels are nested"),
        (ONE + '[system]\nworks = "a"\nfails = "a"', "exactly one of"),
        (ONE + '[blocks]\nx = "y and a"\ny = "x"' + WORKS, "cycle: x -> y -> x"),
        (ONE + '[system]\nedges = [["in", "x", "a"]]', "no path leads"),
        (ONE + '[system]\nedges = [["in", "out"]]', "entry 1"),
        ('transitions = [["up", "xx", 1]]' + STATES, "entry 1 names no state 'xx'. Did you mean"),
        ('transitions = [["up", "x", 1], ["up", "y", 1]]' + STATES, "no single steady state"),
    ],
    ids=lambda value: value[-40:],
)
def test_bad_models(cli, tmp_path, text, words):
    path = tmp_path / "m.toml"
    path.write_text(text, encoding="utf-8")
    outcome = cli("system", path)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err and "m.toml" in outcome.err


@given(st.lists(st.sampled_from([*"ab(),[]12'", " and ", " or ", "not ", "atleast("]), max_size=12))
def test_any_text_is_parsed_or_refused(pieces):
    try:
        tree = model({"a": 0.1, "b": {"probability": 0.2, "count": 2}}, fails="".join(pieces))
    except InputError as error:
        assert "system.fails" in str(error)
    else:
        assert 0 <= float(tree.unreliability()) <= 1


def test_a_long_chain_of_blocks_needs_no_recursion():
    blocks = {f"b{i}": f"b{i - 1} or c{i}" for i in range(1, 1500)} | {"b0": "c0"}
    tree = model({f"c{i}": 1e-4 for i in range(1500)}, blocks, fails="b1499")
    assert float(tree.reliability()) == approx(0.9999**1500)


def tangle(events):
    """Random cut sets, for which no order of the variables is good."""
    rng, names = random.Random(0), [f"c{i}" for i in range(events)]
    cuts = (" and ".join(rng.sample(names, 3)) for _ in range(3 * events))
    return dict.fromkeys(names, 0.01), " or ".join(cuts)


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [("_ROUNDS", ((4096, 2),), "nodes"), ("MOST_SECONDS", 0, "seconds")],
)
def test_a_diagram_past_a_limit_is_refused_if_it_has_no_bound(monkeypatch, limit, value, words):
    monkeypatch.setattr(builder, limit, value)
    monkeypatch.setattr(enclosure, "_SECONDS_PER_SIDE", -1)
    components, fails = tangle(60)
    with pytest.raises(InputError, match=f"too large to solve exactly.*{words}"):
        model(components, fails=fails).unreliability()


def test_a_probability_does_not_need_the_cut_sets(monkeypatch):
    monkeypatch.setattr(minimal, "MOST_DIAGRAM_NODES", 3)
    report = system.load("bridge").report()
    assert report.estimates["reliability"].value == approx(0.97848)
    assert any("cut sets are not counted" in note for note in report.notes)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_tight_memory_limit_refuses_and_does_not_abort():
    components, fails = tangle(200)
    script = f"""
import os, resource, oxidd
from fitrel import InputError, system
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (400 << 20),) * 2)
print(float(system.load("bridge").reliability()))
parts = {{name: {{"probability": 0.01}} for name in {list(components)}}}
try:
    system.load({{"components": parts, "system": {{"fails": "{fails}"}}}}).unreliability()
except InputError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split()[0]) == approx(0.97848) and "more memory" in done.stdout
