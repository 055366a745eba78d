"""A fleet, the work that can be done on it, and the rules that the work must keep."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...messages.reading import Reading
from .baseline import Baseline
from .intervention import Intervention
from .laws import ConstantProbability, Law, MinimalRepair, ReplacedOnFailure
from .limits import Limit
from .ranges import Range

if TYPE_CHECKING:
    from ....reliability import Comparison, Distribution
    from ...history.study import HistoryStudy

ASSET_COLUMNS = ("id", "age", "type", "service_life", "failure_cost", "covered_years", "untreated_probability")
COVERED_BY = "covered_by"


@dataclass(frozen=True)
class AssetType:
    """How a type of asset fails. One with a blank `name` serves every type that has none of its own."""

    name: str
    life: "Distribution | None" = None  # in years
    after_failure: Literal["repaired", "replaced"] = "repaired"

    @cached_property
    def law(self) -> Law:
        if self.life is None:
            return ConstantProbability()
        return ReplacedOnFailure(self.life) if self.after_failure == "replaced" else MinimalRepair(self.life)


@dataclass(frozen=True)
class FittedLife:
    """The life of an intervention, fitted to the case's own failure records."""

    intervention: str
    comparison: "Comparison"
    dropped: int  # failures at or below `cutoff` months, taken for faulty workmanship
    cutoff: float


@dataclass(frozen=True)
class Commitment:
    """Work that must, or must never, start on an asset in a year."""

    asset: str
    year: int
    intervention: str
    rule: Literal["must", "never"]


@dataclass(frozen=True, eq=False)
class FleetCase:
    """A validated fleet case, as `maintopt.instances.read_fleet` gives it.

    `assets` has every column of ASSET_COLUMNS with its defaults filled in (no service life is inf). Then come
    the user's own columns as text and, as numbers, those of `size`, `exposure`, `failure_factor`,
    `condition`, `cost_<intervention>` and the columns of its laws that the case uses.
    """

    name: str
    assets: pd.DataFrame = field(repr=False)
    interventions: tuple[Intervention, ...]
    budget: Mapping[int, float]
    resource_limits: Mapping[str, Mapping[int, float]] = field(default_factory=dict)  # inf: no limit that year
    commitments: tuple[Commitment, ...] = ()
    discount_rate: float = 0.0
    carry_over: bool = False
    charge_retired: bool = False
    currency: str = ""
    note: str = ""
    risks: Mapping[str, float] = field(default_factory=dict)  # as given; the assets hold their sum
    fitted_lives: tuple[FittedLife, ...] = field(default=(), repr=False)
    reading: Reading = field(default_factory=Reading, repr=False)
    types: tuple[AssetType, ...] = ()
    inflation: float = 0.0
    outlook_years: int = 0
    # The number that some text in one of the user's own columns stands for. Raises ValueError if it is none.
    read_number: Callable[[str, str], float] = field(default=lambda _, text: float(text or "nan"), repr=False)
    members: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)  # of each row with a count
    copied_columns: tuple[str, ...] = field(default=(), repr=False)  # text under the header of one of our columns
    history: "HistoryStudy | None" = field(default=None, repr=False)  # behind the types whose life is `fit`
    laws: Mapping[str, Law] = field(default_factory=dict, repr=False)  # by type: grades, a curve or an analyst's own
    rated_pairs: Mapping[str, int] = field(default_factory=dict, repr=False)  # behind each type's fitted transitions
    limits: tuple[Limit, ...] = field(default=(), repr=False)
    ranges: tuple[Range, ...] = field(default=(), repr=False)
    baseline: Baseline | None = field(default=None, repr=False)  # while the case is planned against one
    past_years: int = field(default=0, repr=False)  # the first ones, whose work is done and whose money does not count
    language: str | None = field(default=None, repr=False)  # of its messages and reports

    @property
    def years(self) -> tuple[int, ...]:
        return tuple(self.budget)

    @property
    def intervention_names(self) -> tuple[str, ...]:
        """Each name once: two types of asset may each have their own 'patch'."""
        return tuple(dict.fromkeys(work.name for work in self.interventions))

    @property
    def type_names(self) -> list[str]:
        """Those that an asset has, or can get by some work."""
        becoming = (work.becomes for work in self.interventions if work.becomes)
        return list(dict.fromkeys([*self.assets["type"].unique().tolist(), *becoming]))

    @property
    def max_changes(self) -> int | None:
        return self.baseline.max_changes if self.baseline else None

    @cached_property
    def commitment_cells(self) -> dict[str, NDArray[np.intp]]:
        """For "must" and "never": a row of asset, year and intervention, each as a position, for each commitment."""
        rows = {asset: row for row, asset in enumerate(self.assets["id"].tolist())} if self.commitments else {}
        works, first_year = {name: at for at, name in enumerate(self.intervention_names)}, self.years[0]
        cells: dict[str, list[tuple[int, int, int]]] = {"must": [], "never": []}
        for each in self.commitments:
            cells[each.rule].append((rows[each.asset], each.year - first_year, works[each.intervention]))
        return {rule: np.array(own, dtype=np.intp).reshape(-1, 3) for rule, own in cells.items()}

    @cached_property
    def earlier_work(self) -> NDArray[np.intp]:
        """By asset: the position in `interventions` of the work whose cover is running, or -1 if that is not given."""
        if COVERED_BY not in self.assets:
            return np.full(len(self.assets), -1)
        position = {work.label: at for at, work in enumerate(self.interventions)}
        return np.array([position.get(label, -1) for label in self.assets[COVERED_BY].tolist()], dtype=np.intp)

    @cached_property
    def passes_only_if(self) -> dict[str, NDArray[np.bool_]]:
        """For the `only_if` of each intervention, and by asset: whether it passes. All pass a blank one."""
        filtered_out = {work.only_if: work.filtered_out for work in self.interventions}
        return {text: ~self.assets["id"].isin(ids).to_numpy() for text, ids in filtered_out.items()}

    def interventions_for(self, asset_type: str) -> dict[str, Intervention]:
        """The work that applies to a type of asset, by name."""
        return {work.name: work for work in self.interventions if work.type in ("", asset_type)}

    def type_of(self, name: str) -> AssetType:
        """The row of `types` that serves a type, or else one without a life."""
        row = row_serving(self.types, name)
        return AssetType("") if row is None else self.types[row]

    def law_of(self, asset_type: str) -> Law:
        return self.laws.get(asset_type) or self.type_of(asset_type).law

    def ages(self, asset_type: str) -> bool:
        """Whether a type deteriorates, and does not just fail with a constant probability."""
        return not isinstance(self.law_of(asset_type), ConstantProbability)

    @cached_property
    def law_columns(self) -> tuple[str, ...]:
        """The asset columns that any of its laws reads, beside `age`."""
        return tuple(dict.fromkeys(name for law in (ConstantProbability, *self.laws.values()) for name in law.columns))

    def uses_column(self, column: str) -> bool:
        """Whether the assets have these numbers. A user's own column of that name, which is text, does not count."""
        return column in self.assets and self.assets[column].dtype.kind in "fi"

    def asset_numbers(self, column: str, default: float) -> NDArray[np.float64]:
        """An optional column of the assets, such as `size`."""
        return self.assets[column].to_numpy(float) if self.uses_column(column) else np.full(len(self.assets), default)

    @property
    def has_ageing(self) -> bool:
        """Whether age or type matters to more than retirement."""
        has_laws = bool(self.laws) or any(kind.life for kind in self.types)
        return has_laws or any(work.outlasts_its_cover for work in self.interventions)


def row_serving(types: Sequence[AssetType], asset_type: str) -> int | None:
    """The position of a type's own row, or else of the row with a blank type."""
    names = [kind.name for kind in types]
    return next((names.index(name) for name in (asset_type, "") if name in names), None)


def own_cost_column(name: str) -> str:
    """The column of the assets that holds their own cost for an intervention, with NaN where they have none."""
    return f"cost_{name}"


def limits_of(case: FleetCase) -> dict[tuple[str, int], float]:
    """Each limit by its resource and year. The budget's resource is blank."""
    tables = {"": case.budget, **case.resource_limits}
    return {(resource, year): limit for resource, by_year in tables.items() for year, limit in by_year.items()}


def discount_weights(case: FleetCase) -> NDArray[np.float64]:
    """(1 + discount_rate)^-(t-1) for t = 1, 2... through the budget years and then the outlook; 0 for past years."""
    years_ahead = np.arange(len(case.years) + case.outlook_years, dtype=float) - case.past_years
    return np.where(years_ahead >= 0, (1 + case.discount_rate) ** -years_ahead, 0.0)


def price_levels(case: FleetCase) -> NDArray[np.float64]:
    """(1 + inflation)^(t-1) for the same years."""
    return (1 + case.inflation) ** np.arange(len(case.years) + case.outlook_years, dtype=float)


def fingerprint(case: FleetCase) -> str:
    """A hash of what the case means, whichever way its files were saved. An option that is not used has no part."""
    rules = (case.interventions, case.budget, case.resource_limits, case.commitments)
    settings = (case.discount_rate, case.carry_over, case.charge_retired)
    assets = case.assets.drop(columns=list(case.copied_columns)).sort_index(axis="columns")
    meaning = [assets.to_dict("list"), rules, settings]
    options = [work.given_options for work in case.interventions]
    if any(options) or case.types or case.inflation or case.outlook_years:
        meaning += [options, case.types, case.inflation, case.outlook_years]
    if case.laws or case.limits:
        sides = [(limit, limit.least.tolist(), limit.most.tolist()) for limit in case.limits]
        meaning += [[(name, described_law(law)) for name, law in sorted(case.laws.items())], sides]
    meaning += [option for option in (case.ranges, case.past_years) if option]
    return hashlib.sha256(repr(tuple(meaning)).encode()).hexdigest()


def described_law(law: Law) -> str:
    """Its class and its parameters."""
    return repr(law) if is_dataclass(law) else f"{type(law).__name__}({vars(law) or ''})"
