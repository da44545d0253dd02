"""Callbacks, exceptions, threads, Ctrl-C and fork. Timeouts here only guard against a hang."""

import os
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy.sparse.linalg import LinearOperator

import pyf2p
from problems import assert_close, assert_pairs, chain, chain_values

A, LOWEST = chain(100), chain_values(100)[:2]

CALLS = {
    "solve": lambda matrix, **options: pyf2p.solve(matrix, (1, 2), **options),
    "count": lambda matrix, **options: pyf2p.count(matrix, (1, 2), **options),
    "density": pyf2p.density,
    "f2p": lambda matrix, **options: pyf2p.paper.f2p(matrix, (1, 2), 4, **options),
    "sweep": lambda matrix, **options: pyf2p.paper.sweep(matrix, (1, 2), 4, **options),
    "psi": lambda matrix, **options: pyf2p.paper.psi(matrix, 4, **options),
}


class Mine(BaseException):
    pass


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("failing_product", [1, 5, 60])
def test_an_operators_exception_reaches_the_caller(call, failing_product):
    error, threads = Mine(), []

    def matvec(x):
        threads.append(threading.current_thread())
        if len(threads) == failing_product:
            raise error
        return A @ x

    with pytest.raises(Mine) as caught:
        CALLS[call](LinearOperator(A.shape, matvec, dtype=float))
    assert caught.value is error and caught.traceback[-1].name == "matvec"
    assert threads == [threading.current_thread()] * failing_product


@pytest.mark.parametrize("call", CALLS)
def test_a_callbacks_exception_reaches_the_caller(call):
    def fail(_):
        raise Mine

    with pytest.raises(Mine):
        CALLS[call](A, progress=fail)
    assert_close(pyf2p.solve(A, lowest=2).eigenvalues, LOWEST)


def test_a_callback_can_stop_the_solve():
    seen, known = [], pyf2p.solve(A, lowest=2).eigenvectors

    def watch(progress):
        seen.append(progress)
        if progress.iterations == 1:
            raise StopIteration

    with pytest.warns(pyf2p.IncompleteWarning):
        solution = pyf2p.solve(A, (0, 4), start=known, engine="direct", progress=watch)
    assert solution.status == "stopped" and 0 < len(solution.eigenvalues) < 100
    assert_pairs(A, solution.eigenvalues, solution.eigenvectors)
    assert "iterating" in {progress.stage for progress in seen}


def test_a_callback_can_solve_even_on_one_thread():
    inner = []

    def solve_too(_):
        inner.append(pyf2p.solve(A, lowest=2, threads=1).eigenvalues)

    assert_close(pyf2p.solve(A, lowest=2, threads=1, progress=solve_too).eigenvalues, LOWEST)
    assert_close(inner[0], LOWEST)


def test_threads_solve_side_by_side():
    with ThreadPoolExecutor(6) as threads:
        found = threads.map(lambda n: pyf2p.solve(chain(n), lowest=2).eigenvalues, range(50, 74))
    assert_close(list(found), [chain_values(n)[:2] for n in range(50, 74)])


def run_script(script):
    code = "import os, signal, sys, threading, time, pyf2p\n" + textwrap.dedent(script)
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=600, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_from_a_thread_that_needs_the_gil():
    """Each of these calls would take hours, and has no callback that could notice the signal."""
    script = """
        signal.signal(signal.SIGINT, signal.default_int_handler)
        A = pyf2p.load("laplace:20000")
        def interrupt(start):
            while time.process_time() < start + 0.3:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)
        for call in (
            lambda: pyf2p.solve(A, (1, 1.5), engine="chebyshev"),
            # Only the job is left to keep this array alive.
            lambda: pyf2p.solve(A[:3000, :3000].toarray(), (1, 1.5), engine="chebyshev"),
            lambda: pyf2p.paper.f2p(A, (1, 1.001), 16, engine="bicg", max_it=10**6),
        ):
            threading.Thread(target=interrupt, args=(time.process_time(),)).start()
            try:
                call()
            except KeyboardInterrupt:
                print(pyf2p.solve([[2.0]], lowest=1).status)
    """
    assert run_script(script) == ["complete"] * 3


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_a_forked_child_solves_while_its_parent_does():
    script = """
        import multiprocessing
        def lowest(_):
            return pyf2p.solve(pyf2p.load("laplace:40x40"), lowest=3).eigenvalues.tobytes()
        def keep_busy():
            while True:
                lowest(0)
        expected = lowest(0)
        threading.Thread(target=keep_busy, daemon=True).start()
        for _ in range(2):
            with multiprocessing.get_context("fork").Pool(2) as pool:
                print(pool.map(lowest, range(2)) == [expected] * 2)
    """
    assert run_script(script) == ["True", "True"]
