"""The same model fitted to each group of claims."""

from collections.abc import Mapping
from dataclasses import dataclass

from scipy import special

from fitrel.claims.data import Claims, Rows
from fitrel.claims.fitting.fit import Fit, fit_above
from fitrel.claims.fitting.split import sample_of
from fitrel.errors import FitError, FitrelError
from fitrel.inference.fitting import maximise
from fitrel.inference.rounding import format_number
from fitrel.report.charts import Axis, BarChart
from fitrel.report.document import Cell, ReportTable

_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Groups:
    """A fit or a reason for each value of the column `name`, beside the fit of them all."""

    name: str
    whole: Fit
    sizes: dict[str, int]
    fits: dict[str, Fit]
    reasons: dict[str, str]

    @classmethod
    def of(cls, name: str, whole: Fit, parts: Mapping[str, Claims]) -> "Groups":
        fits, reasons = {}, {}
        for value, claims in parts.items():
            try:
                fits[value] = fit_above(claims, whole.model, whole._asked_threshold, whole.level)
            except FitrelError as error:
                reasons[value] = str(error).partition(". ")[0].rstrip(".")
        return cls(name, whole, {value: len(each) for value, each in parts.items()}, fits, reasons)

    def p_value(self) -> float | None:
        """The likelihood-ratio test that all the tails have the same parameters."""
        if len(self.fits) < 2:
            return None
        family, start = type(self.whole._tail), self.whole.threshold
        # Paretos that start at their own smallest claims are compared by alpha alone.
        tails = [
            fit._split.tail.scaled(start / fit.threshold if start else 1.0)
            for fit in self.fits.values()
        ]
        try:
            apart = sum(maximise(family, sample_of(rows, start)).loglik for rows in tails)
            together = maximise(family, sample_of(Rows.joined(tails), start)).loglik
        except FitError:
            return None
        freedom = (len(tails) - 1) * len(family.ranges)
        return float(special.chdtrc(freedom, max(0.0, 2 * (apart - together))))

    def finding(self) -> str:
        p_value = self.p_value()
        if p_value is None:
            return f"Fewer than two groups of '{self.name}' can be fitted, so none are compared."
        p_text = "p < 0.001" if p_value < 0.001 else f"p = {format_number(p_value, 2)}"
        if p_value >= _SIGNIFICANCE:
            return f"The tails show no clear difference by '{self.name}' ({p_text})."
        far = {value: float(fit._severity.exceeded_with(0.01)) for value, fit in self.fits.items()}
        return (
            f"The tails differ by '{self.name}' ({p_text}): the one-in-100 claim is largest for "
            f"'{max(far, key=far.__getitem__)}' and smallest for '{min(far, key=far.__getitem__)}'."
        )

    def table(self) -> ReportTable:
        rows = [self._row(value) for value in self.sizes]
        keys = max(rows, key=len)
        currency = self.whole.data.currency
        return ReportTable(
            key="groups",
            title=f"By {self.name}" + (f", in {currency}" if currency else ""),
            rows=[{key: row.get(key) for key in keys} for row in rows],
            labels={
                "group": self.name,
                "tail_claims": "In tail" if self.whole._split.others.total else "",
                "threshold": "",
                "mean": "Mean",
                "quantile_99": "1 claim in 100",
                **{
                    name: name if name == self.whole._index_name else ""
                    for name in self.whole.params
                },
            },
            caption="Each group is fitted alone. All other figures are for the groups together.",
            headline=True,
        )

    def chart(self) -> BarChart:
        far = [fit.quantile(0.99) for fit in self.fits.values()]
        currency = self.whole.data.currency
        return BarChart(
            key="groups",
            title=f"The one-in-100 claim by {self.name}",
            caption="The amount that 1% of each group's claims exceed, with its interval.",
            axis=Axis(f"Claim ({currency})" if currency else "Claim"),
            names=list(self.fits),
            values=[float(each) for each in far],
            low=[each.low or 0.0 for each in far],
            high=[each.high or 0.0 for each in far],
        )

    def _row(self, value: str) -> dict[str, Cell]:
        row: dict[str, Cell] = {"group": value, "claims": self.sizes[value]}
        if fit := self.fits.get(value):
            row |= {"tail_claims": fit._split.tail.total, "threshold": fit.threshold, **fit.params}
            row |= {"mean": fit.mean(), "quantile_99": fit.quantile(0.99)}
        return {**row, "note": self.reasons.get(value)}
