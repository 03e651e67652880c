"""Groups of claims side by side: a finding, a table and a chart."""

from fitrel.claims.fitting.groups import Groups
from fitrel.inference.rounding import format_number
from fitrel.report.charts import Axis, BarChart
from fitrel.report.document import Cell, ReportTable

_SIGNIFICANCE = 0.05


def groups_finding(groups: Groups) -> str:
    p_value = groups.p_value()
    if p_value is None:
        return f"Fewer than two groups of '{groups.name}' can be fitted, so none are compared."
    p_text = "p < 0.001" if p_value < 0.001 else f"p = {format_number(p_value, 2)}"
    if p_value >= _SIGNIFICANCE:
        return f"The tails show no clear difference by '{groups.name}' ({p_text})."
    far = {value: float(fit.severity.exceeded_with(0.01)) for value, fit in groups.fits.items()}
    return (
        f"The tails differ by '{groups.name}' ({p_text}): the one-in-100 claim is largest for "
        f"'{max(far, key=far.__getitem__)}' and smallest for '{min(far, key=far.__getitem__)}'."
    )


def groups_table(groups: Groups) -> ReportTable:
    rows = [_row(groups, value) for value in groups.sizes]
    keys = max(rows, key=len)
    currency = groups.whole.data.currency
    return ReportTable(
        key="groups",
        title=f"By {groups.name}" + (f", in {currency}" if currency else ""),
        rows=[{key: row.get(key) for key in keys} for row in rows],
        labels={
            "group": groups.name,
            "tail_claims": "In tail" if groups.whole.split.others.total else "",
            "threshold": "",
            "mean": "Mean",
            "quantile_99": "1 claim in 100",
            **{
                name: name if name == groups.whole.index_name else ""
                for name in groups.whole.params
            },
        },
        caption="Each group is fitted alone. All other figures are for the groups together.",
        headline=True,
    )


def groups_chart(groups: Groups) -> BarChart:
    far = [fit.quantile(0.99) for fit in groups.fits.values()]
    currency = groups.whole.data.currency
    return BarChart(
        key="groups",
        title=f"The one-in-100 claim by {groups.name}",
        caption="The amount that 1% of each group's claims exceed, with its interval.",
        axis=Axis(f"Claim ({currency})" if currency else "Claim"),
        names=list(groups.fits),
        values=[float(each) for each in far],
        low=[each.low or 0.0 for each in far],
        high=[each.high or 0.0 for each in far],
    )


def _row(groups: Groups, value: str) -> dict[str, Cell]:
    row: dict[str, Cell] = {"group": value, "claims": groups.sizes[value]}
    if fit := groups.fits.get(value):
        row |= {"tail_claims": fit.split.tail.total, "threshold": fit.threshold, **fit.params}
        row |= {"mean": fit.mean(), "quantile_99": fit.quantile(0.99)}
    return {**row, "note": groups.reasons.get(value)}
