"""What every result promises, checked on one of each public class."""

import inspect
import json
from functools import cache
from importlib import import_module

import pandas as pd
import pytest
from matplotlib.figure import Figure

import fitrel
from fitrel import claims, coverage, fleet, growth, life, plan, release, subjects, system
from fitrel.report.result import Result
from tests.stored_reports import COMMANDS
from tests.surface import EXAMPLES as FILES
from tests.surface import MODULES


def _claims_fit():
    return claims.fit(claims.load("swiss-liability"))


def _coverage_fit():
    return coverage.fit(coverage.load("alu16", tests=2000))


EXAMPLES = {
    growth.Fit: lambda: growth.fit(growth.load("musa-sys40")),
    growth.RateFit: lambda: growth.fit(growth.ObservedRates([10, 20, 40], [9, 4, 2])),
    growth.Forecast: lambda: growth.forecast(growth.load("musa-sys40")),
    claims.Fit: _claims_fit,
    claims.Forecast: lambda: claims.forecast(_claims_fit(), 11),
    claims.LateReports: lambda: claims.late_reports(FILES / "claims-triangle.csv"),
    life.Fit: lambda: life.fit(life.load("bearings")),
    life.Forecast: lambda: life.forecast(life.fit(life.load("meeker_ic")), "1y"),
    fleet.Fit: lambda: fleet.fit(fleet.load("simulated-pumps")),
    fleet.Forecast: lambda: fleet.forecast(fleet.fit(fleet.load("simulated-pumps"))),
    coverage.Fit: _coverage_fit,
    coverage.Forecast: lambda: coverage.forecast(_coverage_fit()),
    release.Forecast: lambda: release.forecast(release.load("titanium-alloy", until="2014-06-30")),
    system.Model: lambda: system.load("office"),
    plan.Plan: lambda: plan.pfd(rate=1e-6, interval="1y"),
}


@cache
def example_of(kind):
    return EXAMPLES[kind]()


@pytest.fixture(
    params=EXAMPLES, ids=lambda kind: f"{kind.__module__.split('.')[1]}.{kind.__name__}"
)
def result(request):
    found = example_of(request.param)
    assert isinstance(found, request.param)
    return found


def test_every_public_class_with_a_report_is_a_result_and_has_an_example():
    modules = map(import_module, MODULES)
    members = [getattr(module, name) for module in modules for name in module.__all__]
    reporting = {
        member for member in members if inspect.isclass(member) and hasattr(member, "report")
    }
    assert reporting == set(EXAMPLES)
    assert all(issubclass(kind, Result) for kind in reporting)


def test_the_summary_and_the_saved_file_give_the_report(result, tmp_path):
    report = result.report()
    assert isinstance(report, fitrel.Report)
    summary = result.summary()
    assert repr(summary) == summary
    assert " ".join((report.screen or report).verdict.split()[:4]) in " ".join(summary.split())
    result.save(tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text("utf-8"))
    assert saved == report.to_dict()
    assert saved["estimates"]


def test_the_notebook_form_has_the_pictures(result):
    assert "&lt;svg" in result._repr_html_()


def test_the_plot_goes_on_the_given_axes(result):
    ax = Figure().subplots()
    assert result.plot(ax) is ax
    assert len(ax.lines) + len(ax.collections) + len(ax.patches) >= 2
    assert ax.get_xlabel() or ax.texts


def test_the_frame_has_numbers(result):
    frame = result.to_frame()
    assert isinstance(frame, pd.DataFrame)
    assert frame.select_dtypes("number").notna().any(axis=None)


@pytest.mark.parametrize("subject", subjects.SUBJECTS)
def test_python_makes_the_report_of_the_command(subject, cli):
    source, *typed = COMMANDS[subject].split()
    names = {
        each.flag: name for name, each in subjects.command_of(subject).options.declared.items()
    }
    keywords = {names[flag]: value for flag, value in zip(typed[::2], typed[1::2], strict=True)}
    made = getattr(fitrel, subject).report(source, **keywords).to_dict()
    printed = cli(subject, source, *typed, "--json").json
    for part in ("verdict", "passed", "estimates", "tables", "input"):
        assert made[part] == printed[part]
