"""What all the commands share."""

import shlex

import pytest
from sweeps import slow
from typer.main import get_command

from maintopt.cli.app import app
from maintopt.instances import list_examples

COMMANDS = get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example_whose_options_exist_and_each_option_is_documented(cli, name, pytestconfig):
    command = COMMANDS[name]
    options = {option for parameter in command.params for option in parameter.opts if option.startswith("--")}
    program, called, *words = shlex.split(command.epilog.removeprefix("Example: "))
    assert (program, called) == ("maintopt", name) and {word for word in words if word.startswith("--")} <= options
    assert "Example: maintopt" in cli(name, "--help").out and "--json" in options
    pages = pytestconfig.rootpath / "docs" / "commands"
    manual = "".join((pages / f"{page}.md").read_text(encoding="utf-8") for page in (name, "README"))
    assert [option for option in options if option not in manual] == []


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"app", "example", "generate"}))
def test_a_missing_file_is_bad_input_in_json_too(cli, name):
    extra = {
        "evaluate": ["b"],
        "advance": ["b", "c"],
        "export": ["b.lp"],
        "compare": ["b"],
        "start": ["b"],
        "scoresheet": ["b.xlsx", "--experts", "A"],
    }
    ran = cli(name, "nowhere", *extra.get(name, []), "--json")
    assert (ran.code, ran.json["error"]) == (2, "bad_input") and "nowhere" in ran.err


def test_synthetic_cases_say_so_in_their_own_files(cli, tmp_path):
    for example in list_examples():
        assert cli("example", example.name, tmp_path / example.name).code == 0
        text = "".join(path.read_text(encoding="utf-8") for path in (tmp_path / example.name).iterdir())
        assert ("Synthetic" in text) == ("Synthetic" in example.description)


@pytest.mark.parametrize("arguments", [slow("plan mixed-fleet --points 3"), "fmea stacker-reclaimer"])
def test_reports_fit_a_phone(cli, tmp_path, open_report, arguments):
    cli(*arguments.split(), "--out", tmp_path)
    page = open_report(tmp_path / "report.html")
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=20_000)
    assert page.evaluate("() => Math.max(...[...document.querySelectorAll('.chart')].map(c => c.clientWidth))") < 375
