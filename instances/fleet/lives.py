"""Interventions whose life is fitted to the case's `failures` table."""

from dataclasses import replace

from ...models.fleet.case.fleet import FittedLife
from ...models.fleet.case.intervention import Intervention
from ...models.messages.language import say
from ...models.messages.wording import listed
from ..life.tables import life_data, records_of
from ..tables.kinds import ToFit
from ..tables.lookup import Names, name_key
from ..tables.reader import Reader
from ..tables.table import Table

FAULTY_WORKMANSHIP = 0.05  # of the duration: failures this early say nothing of the life of sound work


def with_fitted_lives(
    interventions: tuple[Intervention, ...], works: Table, failures: Table, rank: str, reader: Reader
) -> tuple[tuple[Intervention, ...], tuple[FittedLife, ...]]:
    """Replace each life of `fit` by the one that `rank` chooses. `interventions` has one for each row of `works`."""
    if not failures and not any(work.life for work in interventions):
        return interventions, ()
    from ...reliability.comparison import FitError, below_zero, compare_fits

    known = Names((work.name for work in interventions), say("a name from the interventions table"))
    names = [known.find(failures, index, "intervention") for index in range(len(failures))] if works else []
    types = [name_key(name or "") for name in failures["type"]]
    records = records_of(failures, 0) if failures else None
    if unused := set(filter(None, names)) - {work.name for work in interventions if isinstance(work.life, ToFit)}:
        reader.warn(
            say(
                "{place}: the records of {works} are not used, since their life is not 'fit'",
                place=failures.place,
                works=listed(sorted(unused)),
            )
        )
    sound = not reader.problems
    done, fitted = list(interventions), []
    for index, work in enumerate(interventions):
        where = works.where(index, "life")
        rows = [
            row
            for row, name in enumerate(names)
            if name == work.name and (not work.type or types[row] in ("", name_key(work.type)))
        ]
        if not isinstance(work.life, ToFit):
            cautions = below_zero(work.life) if work.life else []
        elif records is None or not rows:
            works.reject(
                index, "life", say("rows for {work} in a failures table (falhas), to fit the life to", work=work.name)
            )
            continue
        elif not sound:
            continue
        else:
            cutoff = FAULTY_WORKMANSHIP * work.duration_months
            data, dropped = life_data(records, rows, cutoff * (1 + 1e-12), failures.place, reader)
            try:
                comparison = compare_fits(data, filter(None, [work.life.distribution]), rank=rank)
            except FitError as error:
                reader.problems.append(
                    say(
                        "{where}: for {work}, after dropping {dropped} early failures, {error}",
                        where=where,
                        work=work.name,
                        dropped=dropped,
                        error=error,
                    )
                )
                continue
            done[index] = replace(work, life=comparison.best.distribution)
            fitted.append(FittedLife(work.label, comparison, dropped, cutoff))
            cautions = comparison.cautions
            if data.last_time < work.duration_months:
                cautions.append(
                    say(
                        "the records end at {months:g} months, so the rest of the cover is extrapolated",
                        months=data.last_time,
                    )
                )
        for caution in cautions:
            reader.warn(f"{where}: {caution}")
    return tuple(done), tuple(fitted)
