"""What an inspection study says, in sentences and tables."""

import itertools
from collections.abc import Sequence

import numpy as np

from ...models.inspection.case import InspectionCase, schedule_label
from ...models.inspection.rates import Policy
from ...models.inspection.result import InspectionStudy
from ...models.messages.language import number, say, say_as
from ...models.messages.wording import amount, listed, with_unit
from ...models.rounding import significant
from ..output.blocks import Block, Heading, Table, Text, in_unit, per_time, table_of


def rounded(value: float) -> float:
    return float(f"{value:.4g}")


def sentence(case: InspectionCase, policy: Policy, never_replaces: bool = False) -> str:
    """The policy in one sentence."""

    times, age = policy.schedule.times, _time(policy.replacement_age, case.time_unit)
    if not times:
        if never_replaces:
            return say("Do not inspect, and run to failure.")
        return say("Do not inspect; replace at the age of {age}, or at failure.", age=age)
    pattern = _pattern(times, case.time_unit)
    if never_replaces:
        return say("Inspect {pattern}, and replace only for a defect or a failure.", pattern=pattern)
    if case.is_standby:
        return say(
            "Inspect {pattern}, and replace at the last inspection (age {age}), or sooner for a defect or a failure.",
            pattern=pattern,
            age=age,
        )
    return say(
        "Inspect {pattern}, and replace at the age of {age}, or sooner for a defect or a failure.",
        pattern=pattern,
        age=age,
    )


def _time(value: float, unit: str) -> str:
    return with_unit(rounded(value), unit)


def _pattern(times: Sequence[float], unit: str) -> str:
    """When to inspect, as the words that follow "Inspect"."""
    if len(times) == 1:
        return say("once, at the age of {age}", age=_time(times[0], unit))
    gaps = [(gap, len(list(run))) for gap, run in itertools.groupby(map(rounded, np.diff(times, prepend=0).tolist()))]
    if len(gaps) <= 2:
        return say(", then ").join(_phase(count, _time(gap, unit)) for gap, count in gaps)
    ages = listed((amount(rounded(moment)) for moment in times), most=30)
    return say("{count} times, at the ages {ages} {unit}", count=len(times), ages=ages, unit=unit).strip()


def _phase(count: int, gap: str) -> str:
    if count == 1:
        return say("once after {gap}", gap=gap)
    if count == 2:
        return say("twice, every {gap}", gap=gap)
    return say("{count} times, every {gap}", count=count, gap=gap)


def summary(study: InspectionStudy) -> list[Block]:
    case, policy = study.case, study.policy
    blocks: list[Block] = [Text(case.note)] if case.note else []
    blocks += [Text(sentence(case, policy, study.never_replaces), "lead"), Text(_outcome(case, policy))]
    blocks += [Text(_how_found(study), "note"), _comparison(study)]
    if run := study.simulation:
        text = say(
            "A simulation of {cycles:,} cycles gives a cost rate of {rate} ± {margin:.2g} (95%).",
            cycles=run.cycles,
            rate=amount(significant(run.cost_rate)),
            margin=1.96 * run.standard_error,
        )
        blocks.append(Text(text))
    return blocks


def _outcome(case: InspectionCase, policy: Policy) -> str:
    rate = with_unit(significant(policy.cost_rate), per_time(case.currency, case.time_unit))
    mtbf = _time(policy.mtbf, case.time_unit)
    if case.is_standby:
        return say(
            "It costs {rate}, with an availability of {availability:.3%} and a mean time between failures of {mtbf}.",
            rate=rate,
            availability=policy.availability,
            mtbf=mtbf,
        )
    return say("It costs {rate}, with a mean time between failures of {mtbf}.", rate=rate, mtbf=mtbf)


def _how_found(study: InspectionStudy) -> str:
    if not study.optimised:
        return say("The case fixes this policy.")
    counts = [other.inspections for other in study.by_inspections]
    span = say("{low} to {high}", low=counts[0], high=counts[-1]) if len(counts) > 1 else counts[0]
    if study.case.schedule == "periodic":
        return say(
            "The best found by local searches from several starts, over periodic policies of {span} inspections.",
            span=span,
        )
    return say(
        "The best found by local searches from several starts, over periodic policies of {span} inspections, and then "
        "over {kind} schedules near the best of those.",
        span=span,
        kind=schedule_label(study.case.schedule),
    )


def _comparison(study: InspectionStudy) -> Table:
    case, plain = study.case, study.age_replacement
    idle = say("Never inspecting or replacing") if case.is_standby else say("Running to failure")
    by_age = say("Plain age replacement, at {age}", age=_time(plain.replacement_age, case.time_unit))
    saves = say("This policy saves")
    rows = [
        {
            say("Compared with"): name,
            in_unit(say("Cost rate"), per_time(case.currency, case.time_unit)): significant(rate),
            saves: 1 - study.policy.cost_rate / rate if rate else float("nan"),
        }
        for name, rate in ((idle, study.run_to_failure), (by_age, plain.cost_rate))
    ]
    return table_of("", rows, percent=[saves])


def policy_cells(case: InspectionCase, policy: Policy | None) -> dict[str, object]:
    if policy is None:
        return {}
    cells = {
        say("Inspections"): float(policy.inspections),
        in_unit(say("Interval"), case.time_unit): rounded(policy.interval or float("nan")),
        in_unit(say("Replacement age"), case.time_unit): rounded(policy.replacement_age),
        say("Cost rate"): significant(policy.cost_rate),
    }
    last = {say("Availability (%)"): round(100 * policy.availability, 4)} if case.is_standby else {}
    return {**cells, **last, in_unit("MTBF", case.time_unit): rounded(policy.mtbf)}


def policy_table(case: InspectionCase, policies: Sequence[Policy]) -> Table:
    return table_of("", [policy_cells(case, policy) for policy in policies])


def error_blocks(study: InspectionStudy) -> list[Block]:
    if not study.error_prices:
        return []
    best = study.policy.cost_rate
    rows = [
        {
            say("Error"): say(price.error),
            say("Cost rate without it"): significant(price.without.cost_rate),
            say("It adds"): best / price.without.cost_rate - 1,
            say("Inspections if ignored"): price.ignoring.inspections,
            say("Cost rate if ignored"): significant(price.ignoring.cost_rate),
            say("Ignoring it adds"): price.ignoring.cost_rate / best - 1,
            **(
                {
                    say("Floors if ignored"): say_as("floors", "missed")
                    if price.ignoring.shortfall > 0
                    else say_as("floors", "met")
                }
                if any(vars(study.case.floors).values())
                else {}
            ),
        }
        for price in study.error_prices
    ]
    last = study.error_prices[-1]
    expected, actual = (amount(significant(policy.cost_rate)) for policy in (last.without, last.ignoring))
    text = say(
        "A planner who ignored {error} would expect a cost rate of {expected} and get {actual}, against "
        "{best} with this policy.",
        error=say(last.error),
        expected=expected,
        actual=actual,
        best=amount(significant(best)),
    )
    table = table_of("", rows, percent=[say("It adds"), say("Ignoring it adds")])
    return [Heading(say("What errors cost")), *([Text(text)] if study.optimised else []), table]


def sensitivity_blocks(study: InspectionStudy) -> list[Block]:
    rows = [
        {say("Input"): key, say("Value"): number(value) if isinstance(value, float) else str(value)}
        | policy_cells(study.case, policy)
        for key, value, policy in study.sensitivity
    ]
    text = say("Each row changes one input and solves again. A row of dashes has no policy that meets the floors.")
    refitted = (key for key, _, variant in study.case.variants if variant.fit not in (None, study.case.fit))
    if keys := listed(dict.fromkeys(refitted)):
        text += say(" The records are fitted again for {keys}.", keys=keys)
    note = Text(text, "note")
    return [Heading(say("Sensitivity")), table_of("", rows), note] if rows else []
