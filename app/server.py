"""Starting the app: Flask for the pages, and Waitress to serve them to this computer alone."""

import contextlib
import logging
import os
import secrets
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from flask import Flask
from waitress.server import create_server

from ..instances.tables.confinement import confined_to
from ..models.messages.errors import InputError, require_count
from ..models.messages.language import Option, asked_language, in_language, say
from ..models.messages.libraries import cause_of
from ..reports.output import disk
from .guards import HOST, MOST_UPLOADED, guard
from .pages import assets, columns, files, home, layout, plan, runs, studies, tables
from .work.jobs import Jobs
from .work.workspace import Workspace

DEFAULT_FOLDER = "maintopt-work"  # in the user's home


def serve(
    folder: str | os.PathLike[str] | None = None, *, port: int = 0, ready: Callable[[str, Path], object] = print
) -> None:
    """Serve the planner's page until Ctrl-C, in the language of `in_language` or else the one last chosen.

    Args:
        folder: Where the scenarios are kept. It is made if need be.
        port: 0 takes any that is free.
        ready: Is called with the address to open, which holds the key, and with the folder.
    """
    require_count("port", port, 65535, least=0)
    workspace = Workspace(Path.home() / DEFAULT_FOLDER if folder is None else Path(folder))
    workspace.language = asked_language() or workspace.language
    key, jobs = secrets.token_urlsafe(24), Jobs(workspace.root)
    try:
        # Waitress takes in a whole request before the app sees it. The margin lets the app explain a near miss.
        server: Any = create_server(
            lambda *request: site(*request), host=HOST, port=port, threads=8, max_request_body_size=2 * MOST_UPLOADED
        )
    except OSError as error:
        cause = cause_of(error)
        raise InputError(
            say(
                "{option}: {port} cannot be used ({cause}); choose another",
                option=Option("port"),
                port=port,
                cause=cause,
            )
        ) from None
    site = make_site(workspace, jobs, key, int(server.effective_port))
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's files do queue, and that is no fault
    with contextlib.closing(server), contextlib.closing(jobs), _temporary_files_in(workspace.root):
        jobs.get_ready()
        with contextlib.suppress(KeyboardInterrupt):
            ready(f"http://{HOST}:{server.effective_port}/?key={key}", workspace.root)
            server.run()


def make_site(workspace: Workspace, jobs: Jobs, key: str, port: int) -> Flask:
    """The WSGI application. Each request is confined to the workspace, and answered in the user's language."""
    site = Flask(__name__)
    site.config.update(WORKSPACE=workspace, JOBS=jobs, SECRET_KEY=key)
    site.config.update(SESSION_COOKIE_NAME=f"maintopt-session-{port}", SESSION_COOKIE_SAMESITE="strict")
    guard(site, key, port)
    for page in (layout, home, tables, files, columns, plan, assets, runs, studies):
        site.register_blueprint(page.pages)
    answer = site.wsgi_app

    def in_context(environment: Any, start_response: Any) -> Iterable[bytes]:
        with in_language(workspace.language), confined_to(workspace.root):
            return answer(environment, start_response)

    site.wsgi_app = in_context  # type: ignore[method-assign]
    return site


@contextlib.contextmanager
def _temporary_files_in(folder: Path) -> Iterator[None]:
    """The libraries keep a large upload in a temporary file, and that too stays in the app's folder."""
    before = tempfile.tempdir
    with disk.scratch_folder(folder) as scratch:
        tempfile.tempdir = str(scratch)
        try:
            yield
        finally:
            tempfile.tempdir = before
