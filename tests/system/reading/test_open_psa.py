"""Open-PSA beyond plain trees. Figures are SCRAM 0.16.2's, with `--probability true --ccf true`."""

import math

import pytest
from pytest import approx

from fitrel import system
from fitrel.errors import InputError
from fitrel.tables.sources import File

T = "<system-mission-time/>"


def x(tag, *parts):
    inner = "".join(p if isinstance(p, str) else f'<float value="{p}"/>' for p in parts)
    return f"<{tag}>{inner}</{tag.split()[0]}>"


def refs(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def event(name, expression):
    return x(f'define-basic-event name="{name}"', expression)


def tree(formula, *more):
    return x('define-fault-tree name="T"', x('define-gate name="top"', formula), *more)


def model(*parts, name="model.xml"):
    return File(name, content=x("opsa-mef", *parts).encode())


def single(expression):
    return model(tree(refs("a"), event("a", expression)))


def grouped(kind, factors, total=0.1):
    first = {"beta-factor": 4, "MGL": 2}.get(kind, 1)
    levels = [x(f'factor level="{at}"', each) for at, each in enumerate(factors, first)]
    group = x(
        f'define-CCF-group name="G" model="{kind}"',
        x("members", refs("abcd")),
        x("distribution", total),
        x("factors", *levels),
    )
    return model(tree(x('atleast min="2"', refs("abc"))), group)


MODELS = {
    "sums": single(x("div", x("sub", x("add", 1, 2, x("neg", 0.5)), x("mul", 2, 0.4)), 2, 5)),
    "functions": single(x("mean", x("pow", 0.5, 3), x("exp", -2), x("min", x("log10", 2), 1))),
    "choice": single(
        x("ite", x("lt", T, 500), 0.1, x("switch", x("case", x("eq", 1, 2), 0.2), 0.3))
    ),
    "uniform, normal": single(
        x("mul", x("uniform-deviate", 0.1, 0.4), x("normal-deviate", 0.5, 0.01))
    ),
    "gamma, beta": single(x("mul", x("gamma-deviate", 2, 0.01), x("beta-deviate", 2, 5))),
    "lognormal": single(x("exponential", x("lognormal-deviate", 1e-4, 3, 0.95), T)),
    "lognormal of two": single(x("lognormal-deviate", -6, 0.5)),
    "histogram": single(x("histogram", 0, x("bin", 0.1, 3), x("bin", 0.5, 1))),
    "GLM": single(x("GLM", 0.02, 1e-4, 1e-3, T)),
    "Weibull": single(x("Weibull", 5000, 1.5, 200, T)),
    "tested": single(x("periodic-test", 1e-4, 720, 100, T)),
    "tested, repaired": single(x("periodic-test", 1e-3, 5e-3, 300, 50, T)),
    "beta": grouped("beta-factor", [0.2]),
    "beta of a rate": grouped("beta-factor", [0.2], x("exponential", 1e-4, T)),
    "MGL": grouped("MGL", [0.2, 0.3, 0.4]),
    "short MGL": grouped("MGL", [0.2, 0.3]),
    "alpha": grouped("alpha-factor", [0.7, 0.15, 0.1, 0.05]),
    "phi": grouped("phi-factor", [0.7, 0.15, 0.1, 0.05]),
}
# At 80 hours and at 1,000.
SCRAM = {
    "sums": [0.17, 0.17],
    "functions": [0.187122, 0.187122],
    "choice": [0.1, 0.3],
    "uniform, normal": [0.125, 0.125],
    "gamma, beta": [0.00571429, 0.00571429],
    "lognormal": [0.00796809, 0.0951626],
    "lognormal of two": [0.00280879, 0.00280879],
    "histogram": [0.1125, 0.1125],
    "GLM": [0.0259733, 0.0673055],
    "Weibull": [0.0, 0.061995],
    "tested": [0.00796809, 0.017839],
    "tested, repaired": [0.0701937, 0.259021],
    "beta": [0.0378125, 0.0378125],
    "beta of a rate": [0.00171481, 0.0352233],
    "MGL": [0.04071, 0.04071],
    "short MGL": [0.0414793, 0.0414793],
    "alpha": [0.0661273, 0.0661273],
    "phi": [0.104807, 0.104807],
}


@pytest.mark.parametrize("name", MODELS)
def test_agrees_with_scram(name):
    loaded = system.load(MODELS[name])
    assert [float(loaded.unreliability(t)) for t in (80, 1000)] == approx(SCRAM[name], rel=1e-5)


def test_a_deviate_gets_a_note():
    assert "by its mean" in " ".join(system.report(MODELS["lognormal"]).input.notes)
    assert "by its mean" not in " ".join(system.report(MODELS["sums"]).input.notes)


def test_only_a_lifetime_has_a_mean():
    mean = 200 + 5000 * math.gamma(1 + 1 / 1.5)
    assert float(system.load(MODELS["Weibull"]).mttf()) == approx(mean, rel=1e-5)
    for name in ("GLM", "tested", "beta of a rate"):
        assert system.report(MODELS[name]).estimates["mttf"].value is None


def test_a_repair_within_a_formula_is_not_called_a_first_failure():
    report = system.report(MODELS["tested"])
    assert "is down" in report.screen.verdict
    assert "at least once" in report.warnings[0]
    assert not system.report(MODELS["Weibull"]).warnings


def test_private_names_and_parameters_are_found_where_they_stand():
    def part(name, value):
        return x(
            f'define-component name="{name}" role="private"',
            x('define-gate name="down"', refs([" a "])),
            event("a", '<parameter name="q"/>'),
            x('define-parameter name="q"', value),
        )

    gates = x("and", '<gate name="L.down"/>', '<gate name="T.R.down"/>', refs("a"))
    source = model(tree(gates, part("L", 0.1), part("R", 0.2), event("a", 0.5)))
    assert float(system.load(source).unreliability()) == approx(0.1 * 0.2 * 0.5)
    assert float(system.load(source, top="T.R.down").unreliability()) == approx(0.2)


@pytest.mark.parametrize(
    ("gate", "expected"),
    [("iff", 0.02 + 0.72), ("imply", 1 - 0.08), ('cardinality min="0" max="1"', 1 - 0.02)],
)
def test_further_gates_by_their_truth_tables(gate, expected):
    source = model(tree(x(gate, refs("ab")), event("a", 0.1), event("b", 0.2)))
    assert float(system.load(source).unreliability()) == approx(expected)


def test_a_model_in_several_files(cli, tmp_path):
    gates, data = tree(x("or", refs("ab"))), x("model-data", event("a", 0.1), event("b", 0.2))
    texts = {"tree": gates, "data": data, "whole": gates + '<include href="data.xml"/>'}
    texts["outside"] = f'{gates}<include href="../{tmp_path.name}/data.xml"/>'
    for name, text in texts.items():
        (tmp_path / f"{name}.xml").write_text(x("opsa-mef", text))
    for names in (["tree", "data"], ["whole"], ["data", "whole"]):
        result = cli("system", *(tmp_path / f"{name}.xml" for name in names), "--json").json
        assert result["estimates"]["unreliability"]["value"] == approx(0.28)
    for name in ("tree", "outside"):
        assert "that file too" in cli("system", tmp_path / f"{name}.xml").err
    uploads = [model(texts["whole"]), model(data, name="data.xml")]
    assert float(system.load(uploads).unreliability()) == approx(0.28)
    with pytest.raises(InputError, match="Give that file too"):
        system.load(model(f'{gates}<include href="{tmp_path}/data.xml"/>'))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (single(x("div", 1, 0)), "the probability"),
        (single(x("GLM", 0, -1, 0, T)), "argument -1 of <GLM>"),
        (single(x("Weibull", 0, 1, 0, T)), "Make it positive"),
        (single(x("exponential", x("lognormal-deviate", 1e-4, 3), T)), "error factor"),
        (single(x("extern-function")), "<extern-function> is not supported"),
        (grouped("phi-factor", [0.5, 0.1]), "add up to 0.6"),
        (grouped("MGL", [0.1] * 4), "up to at most 4"),
        (grouped("gamma", [0.1]), "the model 'gamma' is not known"),
        (model(tree(refs("a"), event("a", 0.1)), x("define-substitution")), "is not supported"),
        (["office", "hallway"], "only an Open-PSA model can span"),
    ],
)
def test_refusals(source, words):
    with pytest.raises(InputError, match=words):
        system.load(source)
