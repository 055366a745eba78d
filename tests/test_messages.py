"""A problem or a warning is data until it is shown, so nothing that is done with it depends on its words."""

import copy
import json
import pickle
import re
import threading
from html import unescape

import pandas as pd
import pytest
from apps import planner_in, planners_sheets
from markupsafe import Markup
from workbooks import save

from maintopt.app.pages.layout import for_the_page
from maintopt.app.work import checking, sheets
from maintopt.instances import read_fleet, read_inspection, read_replacement, start_case
from maintopt.models import InputError, in_language
from maintopt.models.fleet.case.ranges import OF_ASSETS, OF_WORK, Range
from maintopt.models.messages.errors import as_item, faults_and_notes
from maintopt.models.messages.language import say
from maintopt.models.messages.parts import code_of, places_in, rewritten, values_in, with_options_as
from maintopt.models.messages.reading import ASSUMED, NOT_USED, has_topic
from maintopt.reliability import messages
from maintopt.reports.fleet.doubt import _as_label


def garbled(template):
    """Its fields and flags in the opposite order, with no word and no mark of the original between them."""
    kept = re.findall(rf"\{{\w+[^{{}}]*\}}|{messages.FLAG.pattern.replace('(--', '(?:--')}", template)
    return f"¿{sum(map(ord, template))} {' ~ '.join(reversed(kept))} ?"


@pytest.fixture(params=["en", "pt", "garbled"])
def language(request, monkeypatch):
    """The code of a language to speak. The garbled one stands in for English, in this process alone."""
    if request.param == "garbled":
        monkeypatch.setattr(messages.speaker, "words", lambda message, *_, **__: garbled(message))
    code = "pt" if request.param == "pt" else "en"
    with in_language(code):
        yield code
    checking._checked.cache_clear()
    sheets._opened.cache_clear()


@pytest.fixture
def planner(tmp_path, language):
    with planner_in(tmp_path / "app") as planner:
        planner.post("/language", language=language)
        yield planner


def refusal(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return caught.value


def problems_on(page):
    listing = re.search(r'<ul class="problems".*?</ul>', page.text, re.S)[0]
    return [unescape(each).strip() for each in re.findall(r"<li[^>]*>(.*?)</li>", listing, re.S)]


def test_a_message_is_a_string_to_whoever_wants_no_more():
    text = "a: " + say("{option}: found {value!r}, expected {expected}", option="--x", value=1.5, expected="<b>") + "."
    plain = "a: --x: found 1.5, expected <b>."
    assert (text, hash(text), repr(text), json.dumps(text)) == (plain, hash(plain), repr(plain), json.dumps(plain))
    assert type(str(text)) is str and (pd.Series([text]) + text).tolist() == [plain * 2]
    assert (text + Markup("<i>"), Markup("<i>") + text) == (plain + Markup("<i>"), Markup("<i>") + plain)
    for _ in range(2000):
        text += "."
    assert pickle.loads(pickle.dumps(text)) == plain + "." * 2000


def test_its_data_survive_pickling_whatever_its_values_are(wagons, language):
    (wagons / "budget.csv").write_text("year,budget\n2027,much\n")
    error = refusal(read_fleet, wagons)
    for problem in (pickle.loads(pickle.dumps(error)).problems[0], copy.deepcopy(error.problems[0])):
        place = next(places_in(problem))
        assert (place.file, place.sheet, place.row, place.column) == ("budget.csv", "", 2, 1)
        assert code_of(problem) == "{place}: found {found}, expected {expected}"
        assert (problem, values_in(problem)["found"]) == (error.problems[0], "'much'")
    text = say("{solver} failed: {error}", solver=threading.Lock(), error=ValueError(say("a blank")))
    assert code_of(values_in(pickle.loads(pickle.dumps(text)))["error"]) == "a blank"


def test_an_option_is_renamed_but_not_a_value_that_looks_like_one(language):
    advice = say("no solution was found within the time limit; raise --time-limit")
    text = with_options_as(say("class {name}: {text}", name="--time-limit", text=advice), {"--time-limit": "SECONDS"})
    assert (text.count("--time-limit"), text.count("SECONDS")) == (1, 1)


@pytest.mark.parametrize(
    ("options", "flag"),
    [("--shape 0", "--shape"), ("--at -1", "--at"), ("--dist x", "--dist"), ("--confidence 2", "--confidence")],
)
def test_a_command_names_its_flags(cli, tmp_path, language, options, flag):
    (tmp_path / "lives.csv").write_text("time\n10\n20\n35\n")
    assert flag in cli("fit", tmp_path / "lives.csv", *options.split(), "--language", language).err


def test_a_problem_leads_to_its_cell_or_its_row(planner, tmp_path):
    case = planners_sheets()
    case["Vagões"].rows[5][1] = "Orçamento"
    case["Orçamento"] = [["Ano", 2027, 2028, 2029], ["Orçamento", 60, -3, 60]]
    case["Compromissos"] = [[], ["Ativo", "Intervenção"], ["VG-001", "remendo"]]
    planner.upload("Base", save(tmp_path / "frota.xlsx", case))
    found = re.findall(r'data-sheet="(\w+)" data-row="(\d+)" data-column="(\d*)"', planner.check("Base").text)
    assert set(found) == {("Vagões", "6", "1"), ("Orçamento", "2", "2"), ("Compromissos", "2", "")}


def test_a_number_with_two_readings_is_asked_about(planner, wagons):
    for path in wagons.iterdir():
        path.unlink()
    (wagons / "assets.csv").write_text("id;age;failure_cost\na;1;900\n")
    (wagons / "interventions.csv").write_text("name;cost;life;failure_probability\npatch;5;12;10%\n")
    (wagons / "budget.csv").write_text("year;budget\n2027;8.000\n")
    planner.upload("Base", *wagons.iterdir())
    assert "--decimal" in str(refusal(read_fleet, planner.root / "Base"))
    page = planner.check("Base").text
    assert re.findall('name="answer" value="(.*?)"', page) == [",", "."] and "--decimal" not in page
    planner.post("/scenario/Base/settle", answer=",")
    assert "8.000\n" not in (planner.root / "Base" / "budget.csv").read_text()


def test_a_page_names_its_own_fields(planner, tmp_path):
    planner.upload("Base", save(tmp_path / "frota.xlsx", planners_sheets()))
    [problem] = problems_on(planner.plan("Base", points="0"))
    assert f"“{say('Points on the front')}”" in problem and "--points" not in problem

    [problem, *_] = problems_on(planner.match("Base", where="Cor = azul"))
    assert say("The filter") in problem and "--where" not in problem

    form = {"name": "a", "preventive_cost": "0", "corrective_cost": "5", "life_shape": "2", "life_scale": "9"}
    page = planner.wait(planner.post("/new/replace", **form))
    [study] = planner.site.config["WORKSPACE"].studies()
    job = planner.jobs.latest(study.path)
    for problems in (job.problems, refusal(read_replacement, study.path).problems):  # the worker's words, and ours
        job.problems = list(problems)
        [problem] = problems_on(planner.get(page.request.path))
        assert say("Cost of a preventive replacement") in problem and ".toml" not in problem


def test_a_page_has_its_own_bullets_and_short_paths(planner):
    problem = as_item(say("{file}: no such file", file=planner.root / "a.csv"))
    with planner.site.app_context():
        assert for_the_page([problem]) == [say("{file}: no such file", file="a.csv")]


def test_notes_are_told_from_faults_and_a_workbook_is_not_named_in_them(tmp_path, language):
    case = planners_sheets()
    case["Orçamento"] = [["Ano", "Orçamento", "Quem"], [2027, -3, "Ana"]]
    faults, [note] = faults_and_notes(refusal(read_fleet, save(tmp_path / "frota.xlsx", case)))
    assert len(faults) == 1 and "frota.xlsx" in faults[0]
    assert has_topic(note) and "'Orçamento'" in note and "frota.xlsx" not in note


def test_the_notes_of_several_readings_are_gathered_by_topic(tmp_path, language):
    parts = []
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("time,colour\n10,red\n20,red\n35,blue\n")
        parts.append({"name": name, "data": str(tmp_path / f"{name}.csv"), "preventive_cost": 1, "corrective_cost": 5})
    warnings = read_replacement({"component": parts}).warnings
    assert [values_in(each)["topic"] for each in warnings] == [ASSUMED, NOT_USED]
    assert all("a.csv, b.csv" in each for each in warnings) and warnings[1].count("colour") == 1


@pytest.mark.parametrize("name", ["risks", "riscos"])
def test_a_risks_table_that_cannot_be_read_is_not_asked_for_too(wagons, language, name):
    (wagons / "risks.csv").unlink()
    assert "failure_cost" in code_of(refusal(read_fleet, wagons).problems[0])
    (wagons / f"{name}.csv").write_text("")
    faults, _ = faults_and_notes(refusal(read_fleet, wagons))
    assert list(map(code_of, faults)) == ["{file}: the file is empty"]


def test_a_draft_is_stopped_by_a_wrong_option_but_not_by_a_lack_of_ages(tmp_path, language):
    (tmp_path / "pipes.csv").write_text("id,material\na,iron\nb,steel\n")
    assert all(map(has_topic, start_case(tmp_path / "pipes.csv", tmp_path / "one").warnings))
    assert "--column" in str(refusal(start_case, tmp_path / "pipes.csv", tmp_path / "two", columns={"age": "Idade"}))


def test_a_problem_of_a_class_names_the_class_once(language):
    own = {"name": "valves", "count": 1, "hours_per_inspection": 1, "policy": "other"}
    for each in (own, own | {"case": "no-such-case"}):
        [problem] = refusal(read_inspection, {"policy": "programme", "crew_hours": 1, "class": [each]}).problems
        assert problem.count("(valves)") == 1


@pytest.mark.parametrize("name", [*OF_WORK, *OF_ASSETS])
def test_each_uncertain_input_has_a_label_without_its_article(language, name):
    in_a_sentence = Range(name, "patch", "iron", 0, 1, 2, True).name
    label = rewritten(in_a_sentence, _as_label)
    assert label != in_a_sentence and "patch" in label and label.endswith("(iron)")
