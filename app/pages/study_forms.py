"""The short forms of the four studies, and the case or the options that each one gives."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ...models.messages.errors import InputError
from ...models.messages.language import phrase, say
from .forms import Field

Values = Mapping[str, Any]  # by field; that of a file is its name


@dataclass(frozen=True)
class StudyForm:
    """`title` and `text` are phrases.

    Args:
        task: Which of the worker's tasks it starts.
        fields: Those named with a point are keys under a heading of the case.
        case: Gives the text of a TOML case from the values. Without it, they are the task's options.
    """

    task: str
    title: str
    text: str
    fields: tuple[Field, ...]
    case: Callable[[Values], str] | None = None


def _toml(values: Values) -> str:
    """Dotted keys need no headings, and JSON's numbers and strings are TOML's too."""
    return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())


def _weibull(values: Values, name: str) -> str:
    return f"weibull(shape={values[f'{name}_shape']!r}, scale={values[f'{name}_scale']!r})"  # untranslated


def _replacement(values: Values) -> str:
    has = [name in values for name in ("life_shape", "life_scale")]
    if has != [not values.get("data")] * 2:
        raise InputError(say("Give the life in one way only: as a file of failure times, or as a shape with a scale."))
    labels = {name: values[name] for name in ("time_unit", "currency") if name in values}
    own = {name: value for name, value in values.items() if name not in labels and not name.startswith("life_")}
    return _toml(labels) + "\n[[component]]\n" + _toml(own | ({"life": _weibull(values, "life")} if all(has) else {}))


def _inspection(policy: str) -> Callable[[Values], str]:
    def case(values: Values) -> str:
        if not values["delay_mean"] > 0:
            raise InputError(say("{field}: expected a number above 0", field=say(_DELAY.label)))
        laws = {"defect": _weibull(values, "defect"), "delay": f"exponential(rate={1 / values['delay_mean']!r})"}
        others = {name: value for name, value in values.items() if not name.startswith(("defect_", "delay_"))}
        return _toml({"policy": policy} | laws | others)

    return case


_LABELS = (
    Field("time_unit", phrase("Unit of time"), "text", phrase("Such as hours. Every time is in this unit")),
    Field("currency", phrase("Currency"), "text"),
)
_DELAY = Field("delay_mean", phrase("Mean time from a defect to a failure"), is_required=True)
_DEFECTS = (
    Field(
        "defect_scale",
        phrase("Time to a defect: Weibull scale"),
        hint=phrase("By this age, 63% have one"),
        is_required=True,
    ),
    Field(
        "defect_shape",
        phrase("Time to a defect: Weibull shape"),
        hint=phrase("Above 1 if parts wear out"),
        is_required=True,
    ),
    _DELAY,
    Field("costs.inspection", phrase("Cost of an inspection"), is_required=True),
)
_ERRORS = (
    Field("errors.false_negative", phrase("Chance of missing a defect"), hint=phrase("Such as 10%")),
    Field("errors.false_positive", phrase("Chance of condemning a good part"), hint=phrase("Such as 10%")),
    Field("errors.induction_probability", phrase("Chance of causing a defect"), hint=phrase("Such as 10%")),
)
_PREVENTIVE, _CORRECTIVE = phrase("Cost of a preventive replacement"), phrase("Cost of a replacement after a failure")

FORMS = {
    "fit": StudyForm(
        "fit",
        phrase("Life fitting"),
        phrase("Fits life distributions to your failure records, chooses one, and says what it means for reliability."),
        (
            Field(
                "data",
                phrase("Failure records"),
                "file",
                phrase("A column of times, and a status if some have not failed"),
                True,
            ),
            Field("by", phrase("Column to group by"), "text", phrase("Blank: one life for all")),
        ),
    ),
    "replace": StudyForm(
        "replace",
        phrase("Replacement"),
        phrase(
            "Finds the best age for the preventive maintenance of a part, and the best interval to replace all at once."
        ),
        (
            Field("name", phrase("Name of the part"), "text", is_required=True),
            Field("preventive_cost", _PREVENTIVE, is_required=True),
            Field("corrective_cost", _CORRECTIVE, is_required=True),
            Field("current_interval", phrase("Age at which you replace it today")),
            Field("data", phrase("Failure records"), "file", phrase("Or else give the shape and the scale")),
            Field("life_shape", phrase("Life: Weibull shape"), hint=phrase("Above 1 if parts wear out")),
            Field("life_scale", phrase("Life: Weibull scale"), hint=phrase("By this age, 63% have failed")),
            *_LABELS,
        ),
        _replacement,
    ),
    "inspect": StudyForm(
        "inspect",
        phrase("Inspection"),
        phrase("Finds when to inspect and to replace a part whose failures show at once, allowing for human error."),
        (
            *_DEFECTS,
            Field("costs.replacement", _PREVENTIVE, is_required=True),
            Field("costs.failure_penalty", phrase("Extra cost of a failure"), is_required=True),
            *_ERRORS,
            *_LABELS,
        ),
        _inspection("hybrid"),
    ),
    "standby": StudyForm(
        "inspect",
        phrase("Inspection for hidden failures"),
        phrase(
            "Finds when to inspect a part whose failures stay hidden until it is inspected, allowing for human error."
        ),
        (
            *_DEFECTS,
            Field("costs.preventive", _PREVENTIVE, is_required=True),
            Field("costs.corrective", _CORRECTIVE, is_required=True),
            Field("demand_rate", phrase("Demands on the part in a unit of time"), is_required=True),
            Field("costs.unmet_demand", phrase("Cost of a demand that is not met"), is_required=True),
            *_ERRORS,
            *_LABELS,
        ),
        _inspection("standby"),
    ),
    "fmea": StudyForm(
        "fmea",
        phrase("FMEA"),
        phrase("Ranks human failure modes from experts' scores, and drafts a plan of improvements."),
        (
            Field("scores", phrase("Experts' scores"), "file", phrase("Columns: expert, mode, O, D, S and SH"), True),
            Field("failures", phrase("Failure log"), "file", phrase("Columns: mode, and date or time")),
            Field("threshold", phrase("RPN above which a mode is critical"), hint=phrase("Blank: 100")),
        ),
    ),
}
