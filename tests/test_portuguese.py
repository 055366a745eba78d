"""Every message has its translation, and the language changes the words and nothing else."""

import json
import re
import shlex
from string import Formatter

import catalogue
import pandas as pd
import pytest
from sweeps import slow

from maintopt.instances import copy_example, read_baseline, read_fleet, read_plan, read_replacement
from maintopt.models import InputError, in_language
from maintopt.models.fleet.case.fleet import fingerprint
from maintopt.models.messages.language import say
from maintopt.models.messages.wording import amount, counted, listed, percent, with_unit
from maintopt.reliability.messages import FLAG
from maintopt.reports import write_results
from maintopt.solvers import plan_fleet, plan_replacement

# Common in English, and no words of Portuguese.
ENGLISH = re.compile(
    r"(?<![\w'`=-])(?:the|and|of|is|are|with|each|than|from|by|its|was|has|years?|per)(?![\w'`=-])", re.I
)


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def fields(texts):
    """Its {fields} and --flags."""
    found = {part[1:] for text in forms(texts) for part in Formatter().parse(text) if part[1] is not None}
    return found | {flag for text in forms(texts) for flag in FLAG.findall(text)}


@pytest.mark.parametrize("language", catalogue.TRANSLATED)
def test_no_message_lacks_its_translation(language):
    """`make messages` brings the catalogue up to date, leaving the new messages to be translated."""
    known, wanted = (
        {(each.context, each.id): each for each in found if each.id}
        for found in (catalogue.read(language), catalogue.template())
    )
    assert len(wanted) > 2000 and known.keys() == wanted.keys()
    assert [key for key, each in known.items() if each.fuzzy or not all(forms(each.string))] == []
    assert [key for key, each in known.items() if fields(each.string) != fields(each.id)] == []
    assert [key for key, each in known.items() if dict(each.locations) != dict(wanted[key].locations)] == []


def test_no_sentence_in_the_source_escapes_the_catalogue(tmp_path):
    assert [f"{path}:{each.lineno}" for path in catalogue.sources(".py") for each in catalogue.unmarked(path)] == []
    (tmp_path / "new.py").write_text('def f(n):\n    say("Said so")\n    return f"{n} new words", counted(n, "pipe")\n')
    assert len(catalogue.unmarked(tmp_path / "new.py")) == 2
    for path in catalogue.sources(".html"):
        text = re.sub(r"\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}", "", path.read_text(encoding="utf-8"), flags=re.S)
        assert set(re.findall(r"\w{2,}", re.sub("<[^>]*>", " ", text))) <= {"maintopt", "English", "Português"}, path


def test_numbers_are_written_as_in_brazil():
    with in_language("pt-BR"):
        assert [amount(each) for each in (1161365.4, 8000, 0.00346, -250.5)] == [
            "1.161.365,40",
            "8.000",
            "0,00346",
            "-250,50",
        ]
        assert (percent(0.525), percent(12.5), counted(1200, "asset", "assets")) == ("52,5%", "1.250%", "1.200 ativos")
        assert (with_unit(1500, "R$"), with_unit(2.5, "R$ por hora")) == ("R$ 1.500", "R$ 2,5 por hora")
        assert listed([amount(1.5), amount(2.5)]) == "1,5; 2,5"
        assert say("Report: {report}", report="v1.5,a") == "Relatório: v1.5,a"
    assert amount(1161365.4) == "1,161,365.40"


def numbers_in(value):
    """The same document without its sentences, which leaves every key, number and code."""
    if isinstance(value, dict):
        return {key: numbers_in(item) for key, item in value.items() if key != "report"}
    if isinstance(value, list):
        return list(map(numbers_in, value))
    return (
        "words"
        if isinstance(value, str) and " " in value
        else pytest.approx(value)
        if isinstance(value, float)
        else value
    )


@pytest.mark.parametrize(
    "command",
    [
        "plan mixed-fleet --points 3",
        slow("plan fitted-lives --points 2"),
        "fit metro-doors/motor.csv --at 1000",
        "replace metro-doors --bootstrap 0",
        slow("inspect railway-switch"),
        "fmea stacker-reclaimer",
    ],
)
def test_a_report_is_all_portuguese_and_its_data_are_the_same(cli, tmp_path, monkeypatch, read_report, command):
    monkeypatch.chdir(tmp_path)
    own = copy_example(re.split("[ /]", command)[1], re.split("[ /]", command)[1])
    for path in own.iterdir():  # the case's own words
        text = re.sub(r"(?m)^(note|time_unit) ?[,=].*\n", "", path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8")
    english, portuguese = (
        cli(*shlex.split(command), "--language", each, "--out", each, "--json") for each in ("en", "pt")
    )
    assert numbers_in(english.json) == numbers_in(portuguese.json)
    for path in (tmp_path / "en").rglob("*.csv"):
        ours, theirs = pd.read_csv(path), pd.read_csv(tmp_path / "pt" / path.relative_to(tmp_path / "en"))
        assert list(ours) == list(theirs)
        pd.testing.assert_frame_equal(ours.select_dtypes("number"), theirs.select_dtypes("number"))
    assert len(ENGLISH.findall(read_report(tmp_path / "en" / "report.html").text)) > 10
    said = read_report(tmp_path / "pt" / "report.html").text + portuguese.err
    for path in own.glob("*.csv"):
        for cell in {cell for cell in pd.read_csv(path, dtype=str).stack().dropna() if " " in cell}:
            said = said.replace(cell, "")
    assert [said[max(0, at.start() - 30) : at.end() + 30] for at in ENGLISH.finditer(said)] == []


def test_the_option_comes_before_the_cases_setting_which_comes_before_english(cli, tmp_path):
    assert "é válido" in cli("check", "vagoes").out and "is valid" in cli("check", "wagons").out
    assert "is valid" in cli("check", "vagoes", "--language", "en").out
    assert "é válido" in cli("check", "wagons", "--language", "pt").out
    assert "expected en or pt" in cli("check", "wagons", "--language", "fr").err
    case = copy_example("vagoes", tmp_path / "case")
    (case / "riscos.csv").write_text("risco;custo\nmulta;muito\n")
    refused = cli("check", case)
    assert "Os dados não podem ser usados" in refused.err and "linha 2, coluna B (custo): encontrado" in refused.err
    (case / "configuracoes.csv").write_text("chave;valor\nidioma;francês\n")
    assert "row 2, column B (idioma): found 'francês', expected one of en, pt" in cli("check", case).err


def test_python_follows_a_cases_setting_and_its_workbook_is_read_back(tmp_path):
    case = read_fleet("vagoes")
    front = plan_fleet(case, cost_limits=[3810])
    assert front.table["risk"].tolist() == [10452325]  # as for `wagons`
    assert "Plano de manutenção" in write_results(front, tmp_path).read_text(encoding="utf-8")
    assert json.loads((tmp_path / "run.json").read_text())["language"] == "pt"
    assert read_plan(case, tmp_path / "plan.xlsx", sheet="Ponto 1").risk == 10452325
    with in_language("en"):
        assert fingerprint(read_fleet("vagoes")) == fingerprint(case)
        assert read_baseline(case, tmp_path / "plan.xlsx", sheet="Ponto 1").warnings == ()

    part = {"name": "a", "life": "weibull(shape=2, scale=9)", "preventive_cost": 1, "corrective_cost": 5}
    study = plan_replacement(read_replacement({"language": "pt", "component": [part]}))
    assert "ubstituição" in write_results(study, tmp_path).read_text(encoding="utf-8")
    with pytest.raises(InputError, match="esperava-se"):
        read_replacement({"language": "pt", "component": [part | {"corrective_cost": "x"}]})
    with pytest.raises(InputError, match="expected one of en, pt"):
        read_replacement({"language": "fr", "component": [part]})
