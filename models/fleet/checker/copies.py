"""Where the checker has its own copy of each rule, for the analyst who has edited the model."""

from collections.abc import Iterable

from ...messages.wording import listed

COPIES = {
    "budget": ("scoring.py", "limited_totals"),
    "resource": ("scoring.py", "limited_totals"),
    "limit": ("limit_use.py", "uses_of_limits"),
    "changes": ("scoring.py", "_too_many_changes"),
    **dict.fromkeys(("must", "never"), ("scoring.py", "_broken_commitments")),
    **dict.fromkeys(("overlap", "retirement", "type", "age", "condition", "only_if"), ("walk.py", "Walk._check")),
    "cost": ("walk.py", "Walk._costs"),
    "risk": ("walk.py", "Walk._live_through"),
    "objectives": ("scoring.py", "score_plan"),
}


def places_of(rules: Iterable[str]) -> str:
    """The files and functions that hold some rules. Cost and risk have a part in `score_plan` too."""
    rules = [each for rule in rules for each in ((rule, "objectives") if rule in ("cost", "risk") else (rule,))]
    places = (COPIES.get(rule, COPIES["objectives"]) for rule in rules)
    return listed(dict.fromkeys(f"models/fleet/checker/{file} ({function})" for file, function in places), most=20)
