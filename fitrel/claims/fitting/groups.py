"""The same model fitted to each group of claims."""

from collections.abc import Mapping
from dataclasses import dataclass

from scipy import special

from fitrel.claims.data import ClaimList, Rows
from fitrel.claims.fitting.fit import TailFit, fit_above
from fitrel.claims.fitting.split import TooLittleError, sample_of
from fitrel.errors import FitError, FitrelError
from fitrel.inference.fitting import maximise


@dataclass(frozen=True)
class Groups:
    """A fit or a reason for each value of the column `name`, beside the fit of them all."""

    name: str
    whole: TailFit
    sizes: dict[str, int]
    fits: dict[str, TailFit]
    reasons: dict[str, str]

    @classmethod
    def of(cls, name: str, whole: TailFit, members: Mapping[str, ClaimList]) -> "Groups":
        fits, reasons = {}, {}
        for value, claims in members.items():
            try:
                fits[value] = fit_above(claims, whole.model, whole.asked_threshold, whole.level)
            except TooLittleError as error:
                reasons[value] = error.problem
            except FitrelError as error:
                reasons[value] = str(error).removesuffix(".")
        return cls(
            name, whole, {value: len(each) for value, each in members.items()}, fits, reasons
        )

    def p_value(self) -> float | None:
        """The likelihood-ratio test that all the tails have the same parameters."""
        if len(self.fits) < 2:
            return None
        family, start = type(self.whole.tail), self.whole.threshold
        # Paretos that start at their own smallest claims are compared by alpha alone.
        tails = [
            fit.split.tail.scaled(start / fit.threshold if start else 1.0)
            for fit in self.fits.values()
        ]
        try:
            apart = sum(maximise(family, sample_of(rows, start)).loglik for rows in tails)
            together = maximise(family, sample_of(Rows.joined(tails), start)).loglik
        except FitError:
            return None
        freedom = (len(tails) - 1) * len(family.ranges)
        return float(special.chdtrc(freedom, max(0.0, 2 * (apart - together))))
