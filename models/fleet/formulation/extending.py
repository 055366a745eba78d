"""A fleet's model under an analyst's changes, and what those changes mean for the case."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pyomo.core import value

from ...editing import Extension, apply_extensions
from ...messages.errors import InputError
from ...messages.language import say
from ...messages.wording import amount, listed
from ..case.fleet import FleetCase, limits_of
from ..case.plan import in_year
from ..math.linking import Model
from ..network.arcs import Network
from ..network.groups import AssetGroup, group_assets
from .flows import formulate

_OF_ONE_ASSET = ("overlap", "retirement", "type", "age", "condition", "only_if")
_OF_THE_TOTALS = ("budget", "resource", "limit", "changes", "cost", "risk")
_RULES_BEHIND = {  # for each component of the base model, the checker's rules that an edit to it may lift
    **dict.fromkeys(("budget", "limit"), ()),  # the checker takes the new values; see `with_the_models_limits`
    "weight": ("cost", "risk"),
    "spend": ("budget", "cost"),
    "annual_budget": ("budget",),
    **dict.fromkeys(("resource_use", "resource_limit"), ("resource",)),
    **dict.fromkeys(("yearly_risk", "outlook_risk"), ("risk",)),
    **dict.fromkeys(("measure", "least", "most", "at_least", "at_most"), ("limit",)),
    **dict.fromkeys(("max_changes", "few_changes", "kept", "keep_to_the_baseline"), ("changes",)),
    "must_start": ("must",),
    "never_start": ("never",),
    **dict.fromkeys(("covered", "one_cover_at_a_time"), ("overlap", "retirement", "limit", "risk")),
    **dict.fromkeys(
        (
            *("start", "flow", "flow_balance", "starts_are_flows"),
            *("none", "one_state", "covered_by_earlier_start", "nothing_else_starts", "out_of_service"),
        ),
        (*_OF_ONE_ASSET, *_OF_THE_TOTALS),
    ),
}


def waived_rules(model: Model) -> frozenset[str]:
    """The checker's rules that a model's edits have named, by switching off, replacing or changing their components.

    "cost" and "risk" stand for the checker's own figures. Any other component names the rule that it is called after.
    """
    return frozenset(rule for name in model.edited_names() for rule in _RULES_BEHIND.get(name, (name,)))


def extended_model(case: FleetCase, networks: Sequence[Network], extensions: Sequence[Extension]) -> Model:
    """The model with the extensions applied, whose groups agree in every column.

    Which assets an extension names shows only once it runs. If any of them shares a group, the model is built again
    with each of those in a group of its own, and the extensions run again.
    """
    apart: set[str] = set()
    while True:
        model = formulate(case, group_assets(case, networks, apart=apart))
        model.is_trial = True
        try:
            extend(model, case, extensions)
        except Exception as error:
            if isinstance(error, ChangedCaseError) or not _named_in_shared_groups(model.group.values()):
                raise
        if not (named := _named_in_shared_groups(model.group.values())):
            model.is_trial = False
            return model
        apart |= named


def extend(model: Model, case: FleetCase, extensions: Sequence[Extension]) -> None:
    """Apply extensions to a model that is built already. It is too late for them to change the case."""
    needed = ("cost", "risk", "start") if "group" in vars(model) else ("cost", "risk")
    apply_extensions(model, case, list(map(_guarded, extensions)), *needed)


class ChangedCaseError(InputError):
    """An extension has changed the case. A second run of it would not show that."""


def _guarded(extension: Extension) -> Extension:
    name = getattr(extension, "__name__", say("an extension"))

    def guarded(model: Model, case: FleetCase) -> object:
        assets, limits = case.assets.copy(), limits_of(case)
        try:
            return extension(model, case)
        finally:
            if limits != limits_of(case):
                raise ChangedCaseError(
                    say(
                        "{name} changed a limit of the case, which the model no longer reads; set model.budget[year] "
                        "or model.limit[resource, year]",
                        name=name,
                    )
                )
            if not assets.equals(case.assets.reindex(columns=assets.columns)):
                raise ChangedCaseError(
                    say(
                        "{name} changed case.assets, which the model no longer reads; change the table instead",
                        name=name,
                    )
                )

    guarded.__name__ = name
    return guarded


def _named_in_shared_groups(groups: Iterable[AssetGroup]) -> set[str]:
    return {asset for group in groups if group.size > 1 for asset in group.ids.named}


def warnings_about_ids(model: Model) -> list[str]:
    """A warning if a change may be about one asset, but could only reach a group of several."""
    shared = [group for group in model.group.values() if group.size > 1 and (group.ids.named or group.ids.was_read)]
    if not shared:
        return []
    return [
        say(
            "an extension or edit read the ids of assets that share a group, such as {assets}. A rule on a "
            "group counts all its assets, and does not say which gets the work. For one asset, use "
            "model.group_of(id)",
            assets=listed(shared[0].asset_ids, most=3),
        )
    ]


def with_the_models_limits(case: FleetCase, model: Model) -> tuple[FleetCase, list[str]]:
    """The case with the budgets and resource limits that a changed model has, and a note of those that differ."""
    given, built = limits_of(case), model.given_limits
    if given.keys() != built.keys():
        raise InputError(say("the model was built for another case: their years or resources differ"))
    changed = replace(
        case, budget=dict(case.budget), resource_limits={r: dict(each) for r, each in case.resource_limits.items()}
    )
    changes = []
    for (resource, year), limit in given.items():
        parameter, name = model.component("limit" if resource else "budget"), resource or say("the budget")
        now = limit if parameter is None else float(value(parameter[(resource, year) if resource else year]))  # type: ignore[arg-type]
        if now == built[resource, year] != limit:
            raise InputError(
                say(
                    "the case has {limit} for {name} {in_year}, but the model was built with {built}; "
                    "build it again, or set model.budget[year] or model.limit[resource, year]",
                    limit=amount(limit),
                    name=name,
                    in_year=in_year(year),
                    built=amount(now),
                )
            )
        if now != limit:
            (changed.resource_limits[resource] if resource else changed.budget)[year] = now  # type: ignore[index]
            changes.append(
                say(
                    "{name} {in_year} from {old} to {new}",
                    name=name,
                    in_year=in_year(year),
                    old=amount(limit),
                    new=amount(now),
                )
            )
    if not changes:
        return case, []
    note = say(
        "an extension or edit has changed {changes}. The results use the new limits", changes=listed(changes, most=4)
    )
    return changed, [note]
