"""The examples in the docs run, and their links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from sweeps import slow

from maintopt.instances.fleet.schemas import BY_HEADER, CONDITION_OPTIONS, SCHEMAS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

# The examples of each of these take seconds, as they solve a bundled case in full.
SLOW_PAGES = {
    "ageing.md",
    "compare.md",
    "plan.md",
    "portugues.md",
    "condition.md",
    "doubt.md",
    "evaluate.md",
    "inspect.md",
    "planner.md",
    "replanning.md",
}


def examples(page):
    """Fenced sh and python blocks are run. A block whose first line is `# file: NAME` is saved under that name."""
    return re.findall(r"^```(sh|python|toml|csv)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page",
    [slow(page) if page.name in SLOW_PAGES else page for page in PAGES if examples(page)],
    ids=lambda page: page.name,
)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "extensions", tmp_path / "docs" / "extensions")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        if named := re.match(r"# file: (\S+)\n", code):
            (tmp_path / named[1]).write_text(code[named.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(code, str(page), "exec"), names)
        else:
            for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
                ran = cli(*arguments)
                assert (program, ran.code) == ("maintopt", 0), ran.err


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_data_dictionary_has_every_column():
    text = (ROOT / "docs" / "fleet-case.md").read_text(encoding="utf-8")
    names = [column.name for schema in (*SCHEMAS, *BY_HEADER) for column in (schema, *schema.columns, *schema.keys)]
    names += [column.name for column in CONDITION_OPTIONS]
    assert [name for name in names if f"`{name}" not in text] == []
