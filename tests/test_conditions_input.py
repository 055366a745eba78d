"""The tables of conditions and limits: what is refused, what a stored case keeps, and what the report shows."""

import json

import pandas as pd
import pytest
from fleets import case_of, tiny, write_case
from test_conditions import SMALL, TOWNS_AND_TARGET, stock

from maintopt.models import InputError
from maintopt.models.fleet.case.fleet import fingerprint

CURVE = [{"age": 0, "condition": 100}, {"age": 10, "condition": 0}]
RATINGS = [{"asset": "B0", "year": year, "condition": grade} for year, grade in ((2001, 4), (2002, 3), (2003, 0))]


def limit(**cells):
    return {"limits": [{"measure": "spend", "max": 5} | cells]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (limit(measure="spent"), "did you mean 'spend'"),
        (limit(measure="uses_crew"), "a resource needs its column in the interventions table"),
        (limit(max=None), "a min, a max or both"),
        (limit(min=6), "no less than min"),
        (limit(max="5%"), "a percentage goes only with the measures assets and size"),
        (limit(measure="size", max="150%"), "at most 100%"),
        (limit(state="condition < 3"), "goes only with the measures assets and size"),
        (limit(measure="size", state="town = T1"), "comparisons of age or condition with numbers"),
        (limit(measure="risk", intervention="rebuild"), "goes only with spend, starts and uses_"),
        (limit(intervention="rebuilt"), "did you mean 'rebuild'"),
        (limit(where="town = nowhere"), "a filter that some asset passes"),
        (limit(for_each="twn"), "did you mean 'town'"),
        (limit(year="2030-2040"), "a year of the budget, or a range such as 2027-2031"),
        (limit(for_eech="town"), "no column 'for_each'"),
        (limit(measure="assets", state="age > 5"), "an age, since a service life or a limit on age turns on it"),
        ({"transitions": [{"from": 4, "to": to, "probability": 0.6} for to in (3, 2)]}, "add up to at most 1, not 1.2"),
        ({"transitions": [{"from": 4, "to": to, "probability": 0.3} for to in (4, 3)]}, "as one of them is to stay"),
        ({"transitions": [{"from": 4, "to": 3, "probability": 0.3}] * 2}, "each move once"),
        ({"curves": CURVE}, "has transitions too"),
        ({"types": [{"life": "weibull(shape=2, scale=9)"}]}, "since this type has transitions or a curve instead"),
        ({"assets": [{"id": "A", "condition": 2.5, "failure_cost": 1}]}, "a whole grade"),
        ({"assets": [{"id": "A", "age": 5, "failure_cost": 1}]}, "a number, since the asset deteriorates by it"),
        ({"interventions": [{"name": "a", "cost": 1, "condition_after": 3.5}]}, "a whole grade"),
        ({"conditions": [{"type": "x", "condition": 1, "failure_probability": 1}]}, "no failure_probability for"),
        ({"conditions": []}, "not used, since the case has no conditions table"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError) as caught:
        case_of(stock(3, **changes))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"assets": [{"id": "A", "condition": 44, "failure_cost": 1}]}, "but there is a condition of 44"),
        ({"transitions": [{"from": 4, "to": 3, "probability": 0.1}]}, "leads out of grade"),
        (limit(measure="size", state="condition > 60"), "none of the grades 1, 2, 3, 4 passes"),
        ({"ratings": RATINGS}, "3 ratings of types that have a life, a curve or transitions"),
        ({"transitions": [], "ratings": RATINGS}, "runs from 1 to 4, but there is a rating of 0"),
        ({"transitions": [], "ratings": [*RATINGS, RATINGS[0] | {"year": 2035}]}, "1 rating from after 2027"),
        (limit(measure="size", max=0.01), "for a share, write 1%"),
        ({"interventions": [{"name": "a", "cost": 1, "age_after": 0}]}, "leaves the grade as it is"),
    ],
)
def test_a_likely_slip_draws_a_warning(changes, message):
    assert message in " ".join(case_of(stock(3, **changes)).reading.warnings)


def test_a_percent_sign_in_the_header_and_a_short_range():
    [found] = case_of(stock(4, limits=[{"measure": "assets", "year": "2027-28", "max (%)": 50}])).limits
    assert (found.most.tolist(), found.years) == ([2], (2027, 2028))


def test_a_blank_condition_is_the_worse_of_the_latest_ratings():
    ratings = [*RATINGS[:2], {"asset": "B0", "year": 2002, "condition": 2}]
    case = case_of(stock(1, transitions=[], ratings=ratings, assets=[{"id": "B0", "failure_cost": 1}]))
    assert case.assets.condition[0] == 2 and "the oldest of which is from 2002" in " ".join(case.reading.warnings)


def test_a_condition_on_a_curve_sets_the_nearest_age_and_the_youngest_on_a_tie():
    assets = [
        {"id": str(at), "age": 7, "condition": each, "failure_cost": 1} for at, each in enumerate([85, 84, -5, None])
    ]
    assert case_of(stock(1, transitions=[], curves=CURVE, assets=assets)).assets.age.tolist() == [1, 2, 10, 7]


@pytest.mark.parametrize(
    "strays",
    [
        {"limits": [{"depot": "north", "max": 5}]},
        {"ratings": [{"asset": "A", "year": 2020, "condition": "good"}], "curves": CURVE},
        {"conditions": [{"condition": 1, "failure_probability": 0.5}], "transitions": [{"from": "x", "to": "y"}]},
    ],
)
def test_a_stored_case_keeps_its_meaning_beside_files_of_these_names(strays):
    tables = tiny()
    tables["assets"] = [asset | {"condition": "fair"} for asset in tables["assets"]]
    tables["interventions"] = [work | {"min_condition": "poor"} for work in tables["interventions"]]
    case = case_of(tables | strays)
    assert fingerprint(case) == fingerprint(case_of(tables)) and case.assets.condition.tolist() == ["fair"] * 3
    assert all(any(name in text and "not " in text for text in case.reading.warnings) for name in strays)


def test_portuguese_tables_mean_the_same(tmp_path):
    from maintopt.instances import read_fleet

    folder = write_case(tmp_path / "case", stock(5, limits=TOWNS_AND_TARGET))
    wanted = fingerprint(read_fleet(folder))
    for name in ("limits", "transitions", "conditions"):
        (folder / f"{name}.csv").unlink()
    (folder / "limites.csv").write_text(
        "Medida;Para cada;Estado;Ano;Máximo\ngasto;town;;2027 a 2031;35\ntamanho;;condition <= 1;2031;52%\n", "cp1252"
    )
    (folder / "transições.csv").write_text(
        "De;Para;Probabilidade (%)\n4;3;30\n4;2;5\n4;4;65\n3;2;25\n2;1;40\n", "cp1252"
    )
    (folder / "condições.csv").write_text("Condição;Probabilidade de falha\n1;0,3\n4;0\n", "cp1252")
    assert fingerprint(read_fleet(folder)) == wanted


@pytest.fixture(scope="module")
def limited(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("limited")
    return cli("plan", SMALL / "condition-1", "--points", 3, "--gap", 0, "--out", out, "--json").json, out


def test_the_results_show_the_limits_and_the_mix_of_conditions(limited, read_report):
    found, out = limited
    assert found["least_cost_bound"] == pytest.approx(found["front"][0]["cost"]) and len(found["limit_costs"]) == 4
    use, mix = (pd.read_csv(out / f"{name}.csv") for name in ("limit_use", "condition_mix"))
    assert (
        len(use) == 3 * (10 + 1 + 5 + 1) and not (use.value > use["max"]).any() and not (use.value < use["min"]).any()
    )
    sizes = mix.groupby(["type", "plan", "year"]).amount.sum()
    assert (sizes["bridge"].tolist(), sizes["road"].tolist()) == (pytest.approx([42] * 10), pytest.approx([19] * 10))
    idle = mix.query("plan == 'no work' and type == 'bridge' and year == 2028").set_index("condition").amount
    assert idle["1"] == pytest.approx(4 * 0.2) and idle.index.tolist() == list("54321")
    report = read_report(out / "report.html")
    for text in ("Meeting the limits costs", "Limit 4: the number of assets with condition <= 2", "road: no work"):
        assert text in report.text


@pytest.mark.slow
def test_the_charts_of_limits_and_conditions_are_drawn(limited, open_report, read_report):
    path = limited[1] / "report.html"
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


def test_compare_tells_a_changed_limit_and_a_changed_transition(cli, tmp_path):
    for name, changes in (("a", limit()), ("b", {"transitions": [{"from": 4, "to": 3, "probability": 0.5}]})):
        cli("plan", write_case(tmp_path / name, stock(3, **changes)), "--points", 2, "--out", tmp_path / f"{name}-out")
    told = json.dumps(cli("compare", tmp_path / "a-out", tmp_path / "b-out", "--json").json)
    assert "removed: the spend: at most 5" in told and "grade 4 to 3: from 0.3 to 0.5" in told
