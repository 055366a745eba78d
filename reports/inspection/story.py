"""What an inspection study says, in sentences and tables."""

import itertools
from collections.abc import Sequence

import numpy as np

from ...models.inspection.case import InspectionCase
from ...models.inspection.rates import Policy
from ...models.inspection.result import InspectionStudy
from ...models.messages.wording import amount, listed, with_unit
from ...models.rounding import significant
from ..output.blocks import Block, Heading, Table, Text, in_unit, per_time, table_of


def rounded(value: float) -> float:
    return float(f"{value:.4g}")


def sentence(case: InspectionCase, policy: Policy, never_replaces: bool = False) -> str:
    """The policy in one sentence."""

    def time(value: float) -> str:
        return with_unit(rounded(value), case.time_unit)

    times, age = policy.schedule.times, time(policy.replacement_age)
    if not times:
        return (
            "Do not inspect, and run to failure."
            if never_replaces
            else f"Do not inspect; replace at the age of {age}, or at failure."
        )
    gaps = [(gap, len(list(run))) for gap, run in itertools.groupby(map(rounded, np.diff(times, prepend=0).tolist()))]
    if len(times) == 1:
        pattern = f"once, at the age of {time(times[0])}"
    elif len(gaps) <= 2:
        phases = [
            f"{'twice' if count == 2 else f'{count} times'}, every {time(gap)}"
            if count > 1
            else f"once after {time(gap)}"
            for gap, count in gaps
        ]
        pattern = ", then ".join(phases)
    else:
        ages = listed((amount(rounded(moment)) for moment in times), most=30)
        pattern = f"{len(times)} times, at the ages {ages} {case.time_unit}".strip()
    if never_replaces:
        return f"Inspect {pattern}, and replace only for a defect or a failure."
    last = f"at the last inspection (age {age})" if case.is_standby else f"at the age of {age}"
    return f"Inspect {pattern}, and replace {last}, or sooner for a defect or a failure."


def summary(study: InspectionStudy) -> list[Block]:
    case, policy = study.case, study.policy
    unit = per_time(case.currency, case.time_unit)
    outcome = f"It costs {amount(significant(policy.cost_rate))} {unit}, with "
    outcome += f"an availability of {policy.availability:.3%} and " * case.is_standby
    outcome += f"a mean time between failures of {with_unit(rounded(policy.mtbf), case.time_unit)}."
    how = "The case fixes this policy."
    if study.optimised:
        counts = [other.inspections for other in study.by_inspections]
        span = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
        how = f"The best found by local searches from several starts, over periodic policies of {span} inspections"
        how += (
            "." if case.schedule == "periodic" else f", and then over {case.schedule} schedules near the best of those."
        )
    idle = "Never inspecting or replacing" if case.is_standby else "Running to failure"
    plain = study.age_replacement
    rows = [
        {
            "Compared with": name,
            f"Cost rate ({unit})": significant(rate),
            "This policy saves": 1 - policy.cost_rate / rate if rate else float("nan"),
        }
        for name, rate in (
            (idle, study.run_to_failure),
            (f"Plain age replacement, at {with_unit(rounded(plain.replacement_age), case.time_unit)}", plain.cost_rate),
        )
    ]
    blocks: list[Block] = [Text(case.note)] if case.note else []
    blocks += [Text(sentence(case, policy, study.never_replaces), "lead"), Text(outcome), Text(how, "note")]
    blocks.append(table_of("", rows, percent=["This policy saves"]))
    if run := study.simulation:
        result = f"{amount(significant(run.cost_rate))} ± {1.96 * run.standard_error:.2g}"
        text = f"A simulation of {run.cycles:,} cycles gives a cost rate of {result} (95%)."
        blocks.append(Text(text))
    return blocks


def policy_cells(case: InspectionCase, policy: Policy | None) -> dict[str, object]:
    if policy is None:
        return {}
    cells = {
        "Inspections": float(policy.inspections),
        in_unit("Interval", case.time_unit): rounded(policy.interval or float("nan")),
        in_unit("Replacement age", case.time_unit): rounded(policy.replacement_age),
        "Cost rate": significant(policy.cost_rate),
    }
    last = {"Availability (%)": round(100 * policy.availability, 4)} if case.is_standby else {}
    return {**cells, **last, in_unit("MTBF", case.time_unit): rounded(policy.mtbf)}


def policy_table(case: InspectionCase, policies: Sequence[Policy]) -> Table:
    return table_of("", [policy_cells(case, policy) for policy in policies])


def error_blocks(study: InspectionStudy) -> list[Block]:
    if not study.error_prices:
        return []
    best = study.policy.cost_rate
    rows = [
        {
            "Error": price.error,
            "Cost rate without it": significant(price.without.cost_rate),
            "It adds": best / price.without.cost_rate - 1,
            "Inspections if ignored": price.ignoring.inspections,
            "Cost rate if ignored": significant(price.ignoring.cost_rate),
            "Ignoring it adds": price.ignoring.cost_rate / best - 1,
            **(
                {"Floors if ignored": "missed" if price.ignoring.shortfall > 0 else "met"}
                if any(vars(study.case.floors).values())
                else {}
            ),
        }
        for price in study.error_prices
    ]
    last = study.error_prices[-1]
    expected, actual = (amount(significant(policy.cost_rate)) for policy in (last.without, last.ignoring))
    text = (
        f"A planner who ignored {last.error} would expect a cost rate of {expected} and get {actual}, "
        f"against {amount(significant(best))} with this policy."
    )
    table = table_of("", rows, percent=["It adds", "Ignoring it adds"])
    return [Heading("What errors cost"), *([Text(text)] if study.optimised else []), table]


def sensitivity_blocks(study: InspectionStudy) -> list[Block]:
    rows = [
        {"Input": key, "Value": str(value)} | policy_cells(study.case, policy)
        for key, value, policy in study.sensitivity
    ]
    text = "Each row changes one input and solves again. A row of dashes has no policy that meets the floors."
    refitted = (key for key, _, variant in study.case.variants if variant.fit not in (None, study.case.fit))
    if keys := listed(dict.fromkeys(refitted)):
        text += f" The records are fitted again for {keys}."
    note = Text(text, "note")
    return [Heading("Sensitivity"), table_of("", rows), note] if rows else []
