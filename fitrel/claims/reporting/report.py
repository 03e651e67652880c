"""A fit and its forecast as a report."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fitrel.claims.fitting.comparison import FAR, REJECTED_BELOW, Comparison
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.fitting.groups import Groups
from fitrel.claims.forecasting.counts import chance_of_none
from fitrel.claims.forecasting.forecast import RETURN_PERIODS, TotalLoss
from fitrel.claims.forecasting.frequency import Frequency, Trend
from fitrel.claims.formats import titled
from fitrel.claims.options import Cover, Options
from fitrel.claims.reporting import caveats, charts, late
from fitrel.claims.reporting.findings import findings, misfits, verdict
from fitrel.claims.reporting.groups import groups_chart, groups_finding, groups_table
from fitrel.claims.reporting.layers import (
    layer_name,
    layer_rows,
    layers_table,
    per_period,
    terms_notes,
)
from fitrel.claims.reporting.screen import first_screen
from fitrel.claims.reporting.trends import drift_notes, drift_warnings
from fitrel.claims.reporting.years import with_years, years_table
from fitrel.errors import FitrelError
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.fitting import LimitError, NoEstimateError
from fitrel.inference.rounding import format_number
from fitrel.provenance import Provenance
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report

_PROBABILITIES = (0.5, 0.9, 0.95, 0.99, 0.995, 0.999)
_ANY_HORIZON = "the horizon of the failure forecast"


@dataclass(frozen=True)
class Questions:
    """Layers, and amounts whose chance of being exceeded is wanted."""

    layers: Sequence[Cover] = ()
    amounts: Sequence[float] = ()


def build_report(
    fit: TailFit,
    forecast: TotalLoss | None = None,
    questions: Questions | None = None,
    *,
    groups: Groups | None = None,
    horizon: str = _ANY_HORIZON,
    provenance: Provenance | None = None,
) -> Report:
    questions = questions or Questions()
    period = horizon if forecast and not forecast.is_annual else ""
    comparison = Comparison.of(fit.data, fit.asked_threshold, DEFAULT_SEED)
    observed = forecast.observed if forecast else None
    ladder = forecast.late if forecast else None
    trend = observed.trend() if observed else None
    layers = layer_rows(fit, forecast, questions.layers)
    amounts = [_exceedance_row(fit, forecast, amount) for amount in questions.amounts]
    estimates = size_estimates(fit) | (total_estimates(forecast) if forecast else {})
    for first in (*layers[:1], *amounts[:1]):
        estimates |= {key: cell for key, cell in first.items() if isinstance(cell, Estimate)}
    indices = [each.fit.own_parameter(fit.index_name) for each in fit.candidates]

    labels = _labels(fit, questions, period)
    tables = [
        groups_table(groups) if groups else None,
        _models_table(fit, comparison),
        _quantiles_table(fit),
        layers_table(fit, layers, period),
        _exceedances_table(fit, amounts, period),
        _returns_table(forecast) if forecast else None,
        years_table(observed) if observed else None,
        *(late.late_tables(ladder) if ladder else ()),
        _thresholds_table(fit, indices),
    ]
    if misfits(fit, comparison):
        tables = [table and replace(table, headline=False) for table in tables]
    layer = questions.layers[0] if layers else None
    sentences = findings(
        fit, comparison, estimates, period, layer, groups_finding(groups) if groups else None
    )
    warnings, notes = [*caveats.size_warnings(fit)], [*caveats.size_notes(fit)]
    if forecast:
        warnings += [*caveats.total_warnings(forecast), *drift_warnings(forecast)]
        notes += [*caveats.total_notes(forecast, trend), *drift_notes(forecast)]
        notes += terms_notes(questions.layers)
    else:
        notes.append(
            f"For the annual loss, add {Options.frequency} with the number of claims a year."
        )
    if ladder:
        sentences.append(late.late_sentence(ladder, estimates["late_claims"]))
        warnings += late.late_warnings(ladder)
        notes += late.late_notes(ladder)
    provenance = _with_details(provenance or fit.data.provenance, fit, observed, trend)
    history = provenance.details.get("failures_from")
    headline, mood = verdict(fit, comparison, estimates)
    return Report(
        command="claims",
        title=f"Claims: {provenance.source}"
        + (f", at the failures of {history}" if history else ""),
        verdict=headline,
        mood=mood,
        screen=first_screen(
            fit, forecast, comparison, estimates, questions.layers, questions.amounts
        ),
        findings=sentences,
        estimates=estimates,
        labels=labels,
        percent=("exceedance", "loss_probability"),
        tables=[table for table in tables if table and table.rows],
        make_figures=lambda: _figures(fit, forecast, comparison, groups, indices),
        warnings=warnings,
        notes=notes,
        input=provenance,
    )


def size_estimates(fit: TailFit) -> dict[str, Estimate]:
    estimates = dict(fit.params)
    # Programs rely on the alpha of the default, so it stays when another model takes over.
    pareto = fit.replaces if fit.replaces and "alpha" not in estimates else fit
    if pareto.model == "pareto":
        estimates["alpha"] = pareto.params["alpha"]
    if pareto.model == "pareto" and pareto.gamma_shape:
        alpha = estimates["alpha"]
        unbiased = float(alpha) * (pareto.gamma_shape - 1) / pareto.split.tail.total
        estimates["alpha_unbiased"] = replace(alpha, value=unbiased)
    return estimates | {"mean": fit.mean(), "quantile_99": fit.quantile(0.99)}


def total_estimates(forecast: TotalLoss) -> dict[str, Estimate]:
    estimates = {"frequency": forecast.frequency()}
    if forecast.late:
        estimates["late_claims"] = forecast.late.count(forecast.fit.level)
    if not forecast.is_annual:
        chance = max(0.0, 1 - chance_of_none(forecast.counts))
        estimates["loss_probability"] = Estimate(chance, method="forecast")
    return estimates | {
        "annual_mean": forecast.mean(),
        "var_99": forecast.value_at_risk(0.99),
        "var_995": forecast.value_at_risk(0.995),
        "tvar_99": forecast.tail_value_at_risk(0.99),
    }


def model_rows(comparison: Comparison) -> list[dict[str, Cell]]:
    rows: list[dict[str, Cell]] = [
        {
            "model": model,
            "loglik": each.fit.loglik,
            "aic": each.fit.aic,
            "delta_aic": comparison.behind(model),
            "anderson_darling": each.goodness.statistic if each.goodness else None,
            "p_value": each.goodness.p_value if each.goodness else None,
            "mean": float(each.fit.severity.mean()),
            "quantile_99": each.quantile(0.99),
            "quantile_999": each.quantile(FAR),
            "note": None,
        }
        for model, each in comparison.ranked.items()
    ]
    for model, error in comparison.failed.items():
        loglik = error.loglik if isinstance(error, LimitError) else math.nan
        known = {"model": model, "loglik": loglik if math.isfinite(loglik) else None}
        rows.append({**dict.fromkeys(rows[0]), **known, "note": _reason(error)})
    return rows


def _reason(error: FitrelError) -> str:
    return f"No estimate: {error.cause}." if isinstance(error, NoEstimateError) else str(error)


def _figures(
    fit: TailFit,
    forecast: TotalLoss | None,
    comparison: Comparison,
    groups: Groups | None,
    indices: Sequence[Estimate],
) -> list[Figure]:
    shown: list[Figure] = [charts.survival_chart(fit)]
    if forecast:
        shown.insert(int(misfits(fit, comparison)), charts.total_chart(forecast))
    if forecast and forecast.late:
        shown.append(late.late_chart(forecast.late))
    if groups and groups.fits:
        shown.append(groups_chart(groups))
    shown += [charts.models_chart(fit, comparison), charts.qq_chart(fit)]
    shown += [charts.mean_excess_chart(fit), charts.hill_chart(fit)]
    return [*shown, charts.stability_chart(fit, indices)] if indices else shown


def _with_details(
    provenance: Provenance, fit: TailFit, observed: Frequency | None, trend: Trend | None
) -> Provenance:
    provenance = provenance.with_details(
        claims=len(fit.data),
        currency=fit.data.currency,
        model=fit.model,
        threshold=fit.threshold,
        tail_claims=fit.split.tail.total,
    )
    return with_years(provenance, observed, trend)


def _labels(fit: TailFit, questions: Questions, period: str) -> dict[str, str]:
    total = "Loss over the horizon" if period else "Annual loss"
    labels = {"alpha": "alpha of the Pareto that does not fit"}
    labels |= {name: name for name in fit.params} | {
        fit.index_name: f"Tail index {fit.index_name}"
        if fit.index_name in ("alpha", "xi")
        else fit.index_name,
        "alpha_unbiased": "Unbiased alpha",
        "mean": "Mean claim",
        "quantile_99": "1 claim in 100 exceeds",
        "frequency": "Claims over the horizon" if period else "Frequency",
        "late_claims": late.LABEL,
        "loss_probability": "Chance of any claim",
        "annual_mean": f"{total}, mean",
        "var_99": f"{total}, VaR 99%",
        "var_995": f"{total}, VaR 99.5%",
        "tvar_99": f"{total}, TVaR 99%",
    }
    if questions.layers:
        layer = f"Layer {layer_name(questions.layers[0])}"
        labels["layer_per_claim"] = f"{layer}, per claim"
        labels["layer_per_year"] = f"{layer}, {per_period(period)}"
        labels["layer_premium"] = f"{layer}, premium"
    if questions.amounts:
        amount = format_number(questions.amounts[0], 7)
        labels["exceedance"] = f"Share of claims above {amount}"
        labels["return_period"] = f"One claim above {amount} in"
    return labels


def _exceedance_row(fit: TailFit, forecast: TotalLoss | None, amount: float) -> dict[str, Cell]:
    row: dict[str, Cell] = {"amount": amount, "exceedance": fit.exceedance(amount)}
    return row | {"return_period": forecast.return_period(amount)} if forecast else row


def _models_table(fit: TailFit, comparison: Comparison) -> ReportTable:
    return ReportTable(
        key="models",
        title=titled("The models side by side", fit.data.currency),
        rows=model_rows(comparison),
        labels={
            "aic": "",
            "anderson_darling": "",
            "p_value": "Fit (p)",
            "mean": "Mean claim",
            "quantile_99": "1 in 100",
            "quantile_999": "1 in 1,000",
        },
        caption="ΔAIC is how far a model lies behind the best; under 6 the data hardly prefer "
        "either. Fit (p) is the bootstrap p-value of the Anderson-Darling test, and below "
        f"{REJECTED_BELOW:g} the model counts as rejected. The last columns are the amounts that "
        "one claim in so many exceeds. With a positive xi, the Lomax is the generalised Pareto.",
    )


def _quantiles_table(fit: TailFit) -> ReportTable:
    return ReportTable(
        key="quantiles",
        title=titled("The size of a claim", fit.data.currency),
        rows=[{"probability": each, "amount": fit.quantile(each)} for each in _PROBABILITIES],
        labels={"probability": "Share of claims", "amount": "Are at most"},
        percent=("probability",),
    )


def _exceedances_table(
    fit: TailFit, rows: Sequence[Mapping[str, Cell]], period: str
) -> ReportTable:
    return ReportTable(
        key="exceedances",
        title=titled("Claims above an amount", fit.data.currency),
        rows=rows,
        labels={
            "exceedance": "Share of claims",
            "return_period": f"One in so many {'horizons' if period else 'years'}",
        },
        percent=("exceedance",),
        headline=len(rows) > 1,
    )


def _returns_table(forecast: TotalLoss) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "period": period,
            "claim": forecast.return_level(period),
            "var": forecast.value_at_risk(1 - 1 / period),
            "tvar": forecast.tail_value_at_risk(1 - 1 / period),
        }
        for period in RETURN_PERIODS
    ]
    unit = "years" if forecast.is_annual else "horizons"
    return ReportTable(
        key="return_periods",
        title=titled("Return periods", forecast.fit.data.currency),
        rows=rows,
        labels={
            "period": f"Once in ({unit})",
            "claim": "A single claim exceeds",
            "var": "The total exceeds (VaR)",
            "tvar": "Mean total then (TVaR)",
        },
    )


def _thresholds_table(fit: TailFit, indices: Sequence[Estimate]) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "threshold": each.fit.threshold,
            "tail_claims": each.fit.split.tail.total,
            fit.index_name: index,
            "p_value": each.p_value,
            "chosen": each.fit is fit,
        }
        for each, index in zip(fit.candidates, indices, strict=True)
    ]
    return ReportTable(
        key="thresholds",
        title=titled("Thresholds tried", fit.data.currency),
        rows=rows,
        labels={
            "tail_claims": "Claims above",
            fit.index_name: fit.index_name,
            "p_value": "Fit (p)",
        },
    )
