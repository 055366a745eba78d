"""A type's life from its `failure_rate`, for a planner who knows how often assets fail now but has no distribution."""

from dataclasses import replace

from ...models.fleet.case.fleet import FleetCase, row_serving
from ...models.fleet.math.asset import is_retired
from ...models.messages.language import say
from ...models.messages.reading import ASSUMED
from ...models.messages.wording import listed
from ..tables.reader import Reader
from ..tables.table import Table

WEAR_OUT_SHAPE = 3.0


def with_lives_from_rates(case: FleetCase, table: Table, reader: Reader) -> FleetCase:
    """Give each type that has a failure_rate the Weibull life under which its assets have that rate in the first year.

    An asset of age a has ((a + 1)^k - a^k) / scale^k failures in the year, times its exposure and its failure factor.
    The rate is their sum over the sum of the exposures, so scale^k follows. The case's types are in the table's order.
    """
    if not any(table["failure_rate"]):
        return case
    from ...reliability import Weibull  # loads scipy, which most plans do without

    ages, exposure = case.assets["age"].to_numpy(float), case.asset_numbers("exposure", 1.0)
    wear = ((ages + 1) ** WEAR_OUT_SHAPE - ages**WEAR_OUT_SHAPE) * case.asset_numbers("failure_factor", 1.0)
    rows = case.assets["type"].map({name: row_serving(case.types, name) for name in case.assets["type"].unique()}.get)
    in_service = ~is_retired(ages.astype(int), {"service_life": case.assets["service_life"].to_numpy(float)})
    types, told = list(case.types), []
    for row, rate in enumerate(table["failure_rate"]):
        members = (rows == row).to_numpy()
        weights = exposure * (members & in_service if (members & in_service).any() else members)
        if rate and any(table.is_filled(row, other) for other in ("life", "untreated_probability")):
            table.reject(row, "failure_rate", say("only one of failure_rate, life and untreated_probability"))
        elif rate and weights @ wear > 0:
            scale = float(weights @ wear / weights.sum() / rate) ** (1 / WEAR_OUT_SHAPE)
            types[row] = replace(types[row], life=Weibull(WEAR_OUT_SHAPE, float(f"{scale:.6g}")))
            told.append(types[row].name or say("any other type"))
        elif rate and (types[row].name or members.any()):
            table.reject(
                row, "failure_rate", say("a life instead, since no asset of this type has an exposure, and so a rate")
            )
    if told:
        doubt = say(
            "the failure_rate of {types} is today's, and grows with the square of age (else give a life)",
            types=listed(told),
        )
        reader.notes.add(ASSUMED, table.place, doubt)
    return replace(case, types=tuple(types))
