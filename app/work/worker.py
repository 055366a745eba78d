"""The process that does the app's jobs, by the same calls as the commands."""

import gc
import threading
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from ... import instances, models, reports, solvers
from ...instances.tables.confinement import allowed, confined_to
from ...models.messages.errors import InfeasibleError, InputError, SolverError
from ...models.messages.language import in_language, say
from ...reports.output.csv_style import STANDARD
from ...reports.output.folder import check_folder
from ...reports.output.results import REPORT, present, write_presentation
from ...solvers.engine.children import Tell, run_tasks
from ...solvers.engine.workers import start_workers
from .results import results_in
from .workspace import RESULTS, STOPPED

# What a plan loads on first use. Loaded while the process waits, they do not hold up the first plan.
_SOON_NEEDED = (
    "instances.fleet.case",
    "solvers.fleet.front",
    "solvers.fleet.solving",
    "solvers.fleet.advice.advise",
    "reports.fleet.present",
    "reports.output.page",
)


@dataclass(frozen=True)
class Ending:
    """How a job ended: with `problems` if it failed, and with `notes` if it is done."""

    state: Literal["done", "stopped", "failed"]
    problems: Sequence[str] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Run:
    folder: Path
    tell: Tell
    stop: threading.Event

    def progress(self, done: int, total: int) -> None:
        self.tell("solves", (done, total))

    @property
    def toml_case(self) -> Path:
        """The file itself, if there is one, since a report is named after what is read."""
        files = list(self.folder.glob("*.toml"))
        return files[0] if len(files) == 1 else self.folder

    def file(self, name: str | None) -> Path | None:
        return self.folder / name if name else None


def plan(run: Run, baseline: str | None = None, **options: Any) -> object:
    case = instances.read_fleet(run.folder)
    front = solvers.plan_fleet(
        case,
        baseline=instances.read_baseline(case, run.folder / baseline) if baseline else None,
        progress=run.progress,
        found=lambda cost, risk: run.tell("found", (cost, risk)),
        stop=run.stop,
        **options,
    )
    return front if any(point.plan for point in front.points) or not front.interrupted else None


def compare(run: Run, folders: list[str], names: list[str]) -> object:
    return reports.compare_results([allowed(Path(folder)) for folder in folders], names=names)


def fit(run: Run, data: str, by: str | None = None) -> object:
    return solvers.fit_lives(instances.read_life_data(run.folder / data, by=by))


def replace(run: Run) -> object:
    return solvers.plan_replacement(instances.read_replacement(run.toml_case))


def inspect(run: Run) -> object:
    case = instances.read_inspection(run.toml_case)
    if isinstance(case, models.ProgrammeCase):
        return solvers.plan_programme(case, progress=run.progress)
    return solvers.plan_inspection(case)


def fmea(run: Run, scores: str | None = None, failures: str | None = None, threshold: float = 100) -> object:
    case = instances.read_fmea(run.file(scores) or run.folder, failures=run.file(failures))
    return solvers.rank_modes(case, threshold=threshold)


TASKS: dict[str, Callable[..., object]] = {task.__name__: task for task in (plan, compare, fit, replace, inspect, fmea)}


def carry_out(
    task: str, options: dict[str, Any], folder: Path, root: Path, language: str, tell: Tell, stop: threading.Event
) -> Ending:
    """Do one of the `TASKS` on a folder, with its options, and write the results. No file outside `root` is used."""
    with in_language(language), confined_to(root):
        try:
            for place in (RESULTS, STOPPED):
                for path in allowed(folder / place).rglob("*"):  # nothing is written through a link
                    allowed(path)
            notes = check_folder(folder / RESULTS, [REPORT])
            result = TASKS[task](Run(folder, tell, stop), **options)
            if result is None:
                return Ending("stopped")
            is_a_stopgap = getattr(result, "interrupted", False) and _has_a_finished_run(folder / RESULTS)
            place = folder / (STOPPED if is_a_stopgap else RESULTS)
            _, more = write_presentation(present(result), place, STANDARD, only_beside=True)
        except (InputError, InfeasibleError) as error:
            return Ending("failed", error.problems)
        except (SolverError, OSError) as error:
            return Ending("failed", str(error).splitlines())
        except Exception as error:
            traceback.print_exc()
            fault = say("A fault in maintopt: {error!r}. The window that started it has more.", error=error)
            return Ending("failed", [fault])
    return Ending("done", notes=[*notes, *more])


def _has_a_finished_run(folder: Path) -> bool:
    return (results := results_in(folder)) is not None and not results.run.get("interrupted")


def _prepare(is_idle: Callable[[], bool]) -> None:
    start_workers(2)
    for module in _SOON_NEEDED:
        if is_idle():
            import_module(f"...{module}", __package__)


def serve() -> None:
    """The process's life. If the server ends in the middle of a job, so does this, and the earlier results stay."""
    gc.set_threshold(100_000)  # as the command does, and for its reason
    run_tasks(_prepare)
