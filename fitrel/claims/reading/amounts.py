"""Which column holds the amounts, and whether they are those of single claims."""

import numpy as np

from fitrel.claims.data import Days
from fitrel.claims.options import Options
from fitrel.claims.reading.columns import ROLE, says
from fitrel.claims.reading.dates import holds_days, holds_years
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.measures import physical_unit
from fitrel.tables.names import key_of, quoted, quoted_list
from fitrel.tables.profiles import Profile, profile
from fitrel.tables.reader import Table
from fitrel.tables.unused import Doubt, warn_of_unused
from fitrel.text import counted

AT_LEAST = "+>≥"
# Where this share of the rows has one claim, the rows are policies and not classes of them.
_MOSTLY_SINGLE = 0.75
_FEWEST_RANKED = 8
_FEW_CLAIMS = 20
_FEWEST_YEARS = 5


def choose_amount(table: Table) -> None:
    if table.was_named("amount"):
        if not table.has("amount"):
            raise table.missing("amount", "the claim amounts")
        return
    _tell_counts_from_amounts(table)
    rivals = table.headers_of("amount")
    if len(rivals) > 1:
        table.assign("amount", _total_of(table, rivals))
    spare = [h for h in table.spare("number") if may_be_money(profile(table, h))]
    if not table.has("amount") and (table.spare("number") != spare or not table.guess("amount")):
        raise _no_amounts(table, spare)


def _tell_counts_from_amounts(table: Table) -> None:
    """Under "Claims" or "Claim" may stand their number, or whether there was one."""
    headers = table.headers_of("amount")
    numbers = [*headers, *table.spare("number")]
    counters = [profile(table, h) for h in numbers if says(h, "claims", only=True)]
    money = [h for h in numbers if says(h, "money")]
    if len(headers) != 1 or len(counters) != 1 or not counters[0].is_whole or not money:
        return
    (counter,) = counters
    if counter.header == headers[0]:
        # Large numbers under that header may well be the amounts.
        if len(money) > 1 or np.median(counter.numbers) > _FEW_CLAIMS:
            return
        table.assign("amount", money[0])
    is_number = counter.is_unique and key_of(counter.header) == "claim"
    if not (table.has("count") or table.was_named("count") or is_number):
        table.assign("count", counter.header)


def may_be_money(column: Profile) -> bool:
    is_date = holds_years(column) and says(column.header, "years")
    return not (is_date or physical_unit(column.header) or says(column.header, "not_money"))


def _no_amounts(table: Table, numbers: list[str]) -> InputError:
    columns = [profile(table, header) for header in numbers]
    sizes = [c.header for c in columns if not (c.is_flag or c.is_identifier or c.is_numbering)]
    sizes.sort(key=lambda header: not (says(header, "claims") or says(header, "money")))
    if table.headerless or not table.spare("number"):
        return table.missing("amount", "the claim amounts")
    return refusal(
        table,
        f"{table.source} has no column for the claim amounts. Its columns are "
        f"{quoted_list(table.headers, 20)}.",
        [Remedy({"amount": header}) for header in sizes or table.spare("number")],
        "Export the amount of each claim too.",
    )


def _total_of(table: Table, rivals: list[str]) -> str:
    """Of several costs, the one that is never less than their sum. Otherwise the user chooses."""
    values = np.nan_to_num([table.numbers_or_nan(header) for header in rivals])
    largest = int(values.sum(axis=1).argmax())
    holds = 2 * values[largest] >= 0.999 * values.sum(axis=0)
    if says(rivals[largest], "totals") and holds.mean() > 0.95:
        table.note(f"Of {quoted_list(rivals)}, the total {quoted(rivals[largest])} is the amount.")
        return rivals[largest]
    problem = f"{table.source}: the columns {quoted_list(rivals)} could each be the amount."
    raise refusal(table, problem, [Remedy({"amount": header}) for header in rivals])


def claims_to_a_row(table: Table, amounts: Floats) -> Floats:
    """What each amount must be divided by: a policy's row may hold the sum of its claims."""
    single = np.ones(amounts.size)
    header = table.header("amount")
    is_average = says(header, "averages") or says(header, "severity")
    if not table.has("count") or table.numbers("count").max() == 1:
        if says(header, "averages") and not table.was_named("amount"):
            table.warn(f"{quoted(header)} seems to hold averages, which vary less than claims do.")
        return single
    counts, counter = table.numbers("count"), quoted(table.header("count"))
    # A table of frequencies has nothing but the amounts, each of them once, and their counts.
    is_tally = len(table.headers) == 2 and np.unique(amounts).size == amounts.size
    is_sum = says(header, "totals") or (says(header, "paid") and not is_tally)
    is_sum |= _rise_together(amounts, counts)
    is_policies = np.mean(counts == 1) >= _MOSTLY_SINGLE and not is_tally
    if table.was_named("count") or not (is_average or is_sum):
        table.note(f"Each row stands for as many claims of its amount as {counter} says.")
        return single
    if is_policies:
        table.warn(
            f"{counted(int(np.sum(counts > 1)), 'row')} with several claims in {counter}: each "
            "counts at their average, which makes the tail a little too light."
        )
        return single if is_average else counts
    raise refusal(
        table,
        f"{table.source}: {quoted(header)} beside {counter} seems to be the "
        f"{'average' if is_average else 'sum'} of each class of claims. Averages and sums hide the "
        "large claims, so export the single claims, or their numbers in bands of size.",
        [Remedy({"count": table.header("count")}, "if every claim of a row has that very amount")],
    )


def _rise_together(amounts: Floats, counts: Floats) -> bool:
    """Sums grow with their counts, while in a tally the large amounts are rare."""
    if amounts.size < _FEWEST_RANKED or not np.ptp(counts) or not np.ptp(amounts):
        return False
    correlation = np.corrcoef(np.log(amounts), np.log(counts))[0, 1]
    return bool(correlation > min(0.7, 3 / np.sqrt(amounts.size)))


def warn_of_yearly_rows(table: Table, dates: Days | None) -> None:
    if dates is None or dates.size < _FEWEST_YEARS:
        return
    years = np.sort(dates.astype("datetime64[Y]").astype(int))
    if np.all(np.diff(years) == 1):
        table.warn(
            "Every year has one row, which counts as a single claim. If the rows are the sums or "
            "the numbers of each year, export the single claims instead."
        )


def warn_of_other_columns(table: Table) -> None:
    def named(role: str, column: Profile) -> bool:
        return not table.has(role) and says(column.header, f"like_{role}")

    def is_date(column: Profile) -> bool:
        return holds_days(column) or (holds_years(column) and says(column.header, "years"))

    def is_rival(column: Profile) -> bool:
        rival = ROLE["amount"].rank(column.header) is not None and column.kind == "number"
        if not rival or not column.numbers.size or says(table.header("amount"), "totals"):
            return False
        return not column.is_flag and says(column.header, "totals")

    doubts = [
        Doubt("date", lambda c: not table.has("date") and is_date(c), "dates the losses"),
        Doubt("reported", lambda c: is_date(c) and named("reported", c), "dates the reports"),
    ]
    if table.has("amount"):
        doubts += [
            Doubt("amount", is_rival, "holds the whole loss"),
            Doubt("censored", lambda c: c.is_flag and named("censored", c), "marks cut-off claims"),
            Doubt("count", lambda c: c.looks_like_counts and named("count", c), "counts claims"),
            Doubt(
                "deductible", lambda c: c.is_whole and named("deductible", c), "is the deductible"
            ),
            Doubt("limit", lambda c: c.is_whole and named("limit", c), "is the policy limit"),
        ]
    warn_of_unused(table, doubts)
    if table.has("amount") and not (table.has("deductible") or table.was_named("deductible")):
        _warn_of_payments(table)


def _warn_of_payments(table: Table) -> None:
    """Amounts below a likely deductible are payments, for which naming its column is not enough."""
    for header in table.unused():
        if not says(header, "like_deductible") or profile(table, header).kind != "number":
            continue
        values = table.numbers_or_nan(header)
        is_above = values > table.numbers_or_nan(table.header("amount"))
        if is_above.any() and not (values < 0).any():
            table.warn(
                f"{quoted(header)} was not used. If the amounts are payments after this "
                f"deductible, give {Remedy({'deductible': header})} with "
                f"{Options.net_of_deductible}."
            )
