"""Random small models with unequal probabilities, against a look at every state."""

import random
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import linalg

from fitrel import system
from tests.system.building import enumerated, model, name_sets, states, table


def random_tree(rng, names, depth, negation):
    """An expression, and the same as a Python function of the failed set."""
    if depth == 0 or rng.random() < 0.15:
        name = rng.choice(names)
        return name, lambda failed: name in failed
    kind = rng.choice(["and", "or", "or", "atleast", *(["not", "xor"] if negation else [])])
    texts, parts = zip(
        *(random_tree(rng, names, depth - 1, negation) for _ in range(rng.randint(2, 3))),
        strict=True,
    )
    if kind == "not":
        return f"not ({texts[0]})", lambda failed: not parts[0](failed)
    if kind == "atleast":
        return f"atleast(2, {', '.join(texts)})", lambda failed: sum(f(failed) for f in parts) >= 2
    join = {"and": all, "or": any, "xor": lambda values: sum(values) % 2 == 1}[kind]
    return f"({f' {kind} '.join(texts)})", lambda failed: join(f(failed) for f in parts)


@pytest.mark.parametrize("seed", range(80))
def test_trees(seed):
    rng = random.Random(seed)
    chances = {name: rng.uniform(0.01, 0.9) for name in "abcdefgh"}
    text, fails = random_tree(rng, list(chances), rng.randint(2, 3), negation=seed % 2)
    tree = model(chances, fails=text)
    report, whole = tree.report(), enumerated(chances, fails)
    assert float(tree.unreliability()) == approx(whole, abs=1e-14)

    for name, row in tree.importance().iterrows():
        failed, working = (enumerated({**chances, name: state}, fails) for state in (1, 0))
        assert row["birnbaum"] == approx(failed - working, abs=1e-13)
        if whole:
            assert row["achievement_worth"] == approx(failed / whole)
            assert 1 / row["reduction_worth"] == approx(working / whole)

    names = list(tree.importance().index)
    down = [failed for failed in states(names) if fails(failed)]
    up = [failed for failed in states(names) if not fails(failed)]
    cuts = {each for each in down if not any(other < each for other in down)}
    tolerated = {each for each in up if not any(other > each for other in up)}
    assert name_sets(report, "cut_sets") == cuts and report.input.details["cut_sets"] == len(cuts)
    assert name_sets(report, "tolerated_sets") == tolerated
    chances_listed = [row["probability"] for row in table(report, "cut_sets")]
    assert chances_listed == approx(sorted(chances_listed, reverse=True))
    classes = defaultdict(set)
    for name in names:
        classes[frozenset(each for each in tolerated if name in each)].add(name)
    assert name_sets(report, "classes") == set(map(frozenset, classes.values()))
    singles = {frozenset(row.values()) for row in table(report, "single_points")}
    assert singles == {each for each in cuts if len(each) == 1}


@pytest.mark.parametrize("seed", range(15))
def test_networks(seed):
    rng = random.Random(seed)
    points = ["in", "p", "q", "r", "s", "out"]
    chances = {name: rng.uniform(0.05, 0.6) for name in "abcdefgh"}
    ends = [*pairwise(points), *(rng.sample(points, 2) for _ in range(5))]
    edges = [[*pair, rng.choice(list(chances))] for pair in ends]

    def fails(failed):
        reached = {"in"}
        for _ in points:
            for start, end, name in edges:
                if name not in failed and reached & {start, end}:
                    reached |= {start, end}
        return "out" not in reached

    assert float(model(chances, edges=edges).unreliability()) == approx(enumerated(chances, fails))


@pytest.mark.parametrize("seed", range(5))
def test_written_chains_against_the_matrix_exponential(seed):
    rng = np.random.default_rng(seed)
    rates, rewards = rng.exponential(size=(5, 5)) * (1 - np.eye(5)), rng.uniform(1, 9, 5)
    rewards[3:] = 0
    chain = system.load(
        {
            "states": {f"s{i}": {"reward": r, "down": not r} for i, r in enumerate(rewards)},
            "transitions": [[f"s{i}", f"s{j}", x] for (i, j), x in np.ndenumerate(rates) if x],
        }
    )
    generator = rates - np.diag(rates.sum(axis=1))
    assert float(chain.measure("performance", 0.7)) == approx(
        linalg.expm(0.7 * generator)[0] @ rewards
    )
    assert float(chain.reliability(0.7)) == approx(linalg.expm(0.7 * generator[:3, :3])[0].sum())
    assert float(chain.mttf()) == approx(-np.linalg.inv(generator[:3, :3])[0].sum())
