"""The process that does the app's jobs, by the same calls as the commands. It reads and writes lines of JSON."""

import gc
import json
import os
import queue
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from ... import instances, models, reports, solvers
from ...instances.tables.confinement import allowed, confined_to
from ...models.messages.errors import InfeasibleError, InputError, SolverError
from ...models.messages.language import in_language, say
from ...reports.output.csv_style import STANDARD
from ...reports.output.folder import check_folder
from ...reports.output.results import REPORT, present, write_presentation
from ...solvers.engine.workers import start_workers
from .results import results_in
from .workspace import RESULTS, STOPPED

# What a plan loads on first use. Loaded while the process waits, they do not hold up the first plan.
_SOON_NEEDED = (
    "instances.fleet.case",
    "solvers.fleet.front",
    "solvers.fleet.choose",
    "solvers.fleet.decomposition.method",
    "reports.fleet.present",
    "reports.output.page",
)


@dataclass(frozen=True)
class Run:
    folder: Path
    tell: Callable[[str, object], None]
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


def carry_out(order: dict[str, Any], tell: Callable[[str, object], None], stop: threading.Event) -> dict[str, Any]:
    """Do a job and write its results. Gives its `state`, with `problems` or `notes`."""
    folder = Path(order["folder"])
    with in_language(order["language"]), confined_to(Path(order["root"])):
        try:
            for place in (RESULTS, STOPPED):
                for path in allowed(folder / place).rglob("*"):  # nothing is written through a link
                    allowed(path)
            notes = check_folder(folder / RESULTS, [REPORT])
            result = TASKS[order["task"]](Run(folder, tell, stop), **order["options"])
            if result is None:
                return {"state": "stopped"}
            is_a_stopgap = getattr(result, "interrupted", False) and _has_a_finished_run(folder / RESULTS)
            place = folder / (STOPPED if is_a_stopgap else RESULTS)
            _, more = write_presentation(present(result), place, STANDARD, only_beside=True)
        except (InputError, InfeasibleError) as error:
            return {"state": "failed", "problems": error.problems}
        except (SolverError, OSError) as error:
            return {"state": "failed", "problems": str(error).splitlines()}
        except Exception as error:
            traceback.print_exc()
            fault = say("A fault in maintopt: {error!r}. The window that started it has more.", error=error)
            return {"state": "failed", "problems": [fault]}
    return {"state": "done", "notes": [*notes, *more]}


def _has_a_finished_run(folder: Path) -> bool:
    return (results := results_in(folder)) is not None and not results.run.get("interrupted")


def serve() -> None:
    """The process's life: one job after another, until the server closes the pipe."""
    # On Windows, a blocked read of the standard input itself would stall the loading of DLLs.
    orders, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[tuple[dict[str, Any], threading.Event]] = queue.SimpleQueue()

    def listen() -> None:
        stop = threading.Event()
        for line in orders:
            if (message := json.loads(line)) == "stop":
                stop.set()
            else:
                inbox.put((message, stop := threading.Event()))
        os._exit(0)  # even in the middle of a job, whose earlier results then stay

    def tell(kind: str, content: object) -> None:
        try:
            print(json.dumps([kind, content]), file=answers, flush=True)
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    gc.set_threshold(100_000)  # as the command does, and for its reason
    while True:
        start_workers(2)
        for module in _SOON_NEEDED:
            if inbox.empty():
                import_module(f"...{module}", __package__)
        order, stop = inbox.get()
        tell("ended", carry_out(order, tell, stop))
