"""Which files may import which. Imports inside functions, and those for type checking alone, count too."""

from graphlib import CycleError, TopologicalSorter

import grimp
import pytest


@pytest.fixture(scope="module")
def imports():
    graph = grimp.build_graph("maintopt.models", "maintopt.solvers", cache_dir=None)
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def test_no_files_of_models_and_solvers_import_one_another_in_a_circle(imports):
    assert "maintopt.solvers.fleet.checked_sweep" in imports["maintopt.solvers.fleet.front"]  # inside a function
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        pytest.fail(" is imported by ".join(error.args[1]))


def importers(imports, package):
    outside = (module for module in imports if not module.startswith(package))
    return {module for module in outside if any(each.startswith(package) for each in imports[module])}


def test_nothing_that_solves_imports_the_advice(imports):
    assert importers(imports, "maintopt.solvers.fleet.advice") == {"maintopt.solvers.fleet.front"}


def test_the_checker_knows_nothing_of_the_model(imports):
    for part in ("math", "network", "formulation"):
        users = importers(imports, f"maintopt.models.fleet.{part}")
        assert users and not [
            each for each in users if each.startswith(("maintopt.models.fleet.checker", "maintopt.models.fleet.case"))
        ]
