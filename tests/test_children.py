"""The child process that both the solves and the app's jobs run in."""

import sys
from functools import partial

import pytest

from maintopt.solvers.engine.children import Child, run_tasks


class Note(str):
    place = None


def serve():
    run_tasks(prepare=lambda is_idle: None)


def echo(content, tell, stop):
    print("not a message")
    tell("echo", content)
    return stop.is_set()


def wait_for_stop(tell, stop):
    return stop.wait(60)


def libraries_of_a_worker(tell, stop):
    import maintopt.solvers.engine.matrix_problem
    import maintopt.solvers.engine.workers  # noqa: F401

    return {"highspy", "pandas", "pyomo"} & set(sys.modules)


@pytest.fixture
def child():
    child = Child(__name__, [])
    yield child
    child.kill()


def test_a_message_keeps_its_class_and_its_data(child):
    note = Note("a note")
    note.place = ("assets.csv", 3)
    child.start(partial(echo, note))
    (_, back), last = child.messages()
    assert (type(back), back, back.place, last) == (Note, note, note.place, ("done", False))


def test_a_stop_reaches_its_own_task_and_not_the_next(child):
    child.start(wait_for_stop)
    child.ask_to_stop()
    assert list(child.messages()) == [("done", True)]
    child.ask_to_stop()
    child.start(partial(echo, 1))
    assert list(child.messages()) == [("echo", 1), ("done", False)]


def test_a_child_that_is_given_up_on_stays_busy_until_it_is_killed(child):
    child.start(wait_for_stop)
    assert not list(child.messages(give_up=lambda: True)) and child.is_busy
    child.kill()
    child.ask_to_stop()
    with pytest.raises(EOFError):
        list(child.messages())


def test_a_task_for_a_killed_child_ends_as_if_it_had_died(child):
    child.kill()
    child.start(wait_for_stop)
    with pytest.raises(EOFError):
        list(child.messages())


def test_a_worker_starts_without_pyomo_or_pandas(child):
    child.start(libraries_of_a_worker)
    assert list(child.messages()) == [("done", {"highspy"})]
