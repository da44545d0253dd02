"""Runs SciPy's and scikit-learn's installed tests with pyf2p's `eigsh` and `svds` in SciPy's place.

    python upstream_tests.py [scipy] [sklearn] [arguments for pytest]

It fails on any difference that docs/python.md does not list. It needs:
pip install pytest scikit-learn
"""

import contextlib
import functools
import importlib
import re
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from typing import Any

import pytest

import pyf2p

SUITES = {
    "scipy": [
        "scipy.sparse.linalg._eigen.arpack.tests.test_arpack",
        "scipy.sparse.linalg._eigen.tests.test_svds",
    ],
    "sklearn": [
        "sklearn.manifold.tests.test_spectral_embedding",
        "sklearn.decomposition.tests.test_kernel_pca",
        "sklearn.manifold.tests.test_isomap",
        "sklearn.manifold.tests.test_locally_linear",
        "sklearn.decomposition.tests.test_truncated_svd",
    ],
}

# The modules from which those tests, and the code that they test, import the two functions.
HOMES = ["scipy.sparse.linalg", "scipy.sparse.linalg._eigen.arpack"]

# Tests of `eigs` alone, which pyf2p does not replace.
UNRELATED = "nonsymmetric|test_eigs_|test_real_eigs|test_eigen_bad"

# A pattern of tests' names, and the difference for which they fail.
DIFFERENCES = {
    "test_symmetric_no_convergence": "a small problem is solved in one step",
    "(ARPACK|PROPACK)::test_svd_maxiter": "a small problem is solved in one step",
    "test_reentering": "an operator that is not linear is refused",
    "test_eigsh_for_k_greater": "a matrix that is not symmetric is refused",
    "(ARPACK|PROPACK)::test_svds_parameter_tol": "a loose tol is met, and not far exceeded",
    "test_singular_matrix": "a shift on an eigenvalue is no error",
}


class Replacement:
    """A pytest plugin that swaps the functions, and counts the tests that call them."""

    def __init__(self) -> None:
        self.calls = 0
        self.outcomes: dict[str, Counter[str]] = {}
        for home in map(importlib.import_module, HOMES):
            for name in ("eigsh", "svds"):
                if hasattr(home, name):
                    setattr(home, name, self._counted(getattr(pyf2p, name)))

    def _counted(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            self.calls += 1
            return function(*arguments, **keywords)

        return call

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = [item for item in items if not re.search(UNRELATED, item.name)]
        for item in items:
            for pattern, difference in DIFFERENCES.items():
                if re.search(pattern, item.nodeid):
                    item.add_marker(pytest.mark.xfail(reason=difference))

    @pytest.fixture(autouse=True)
    def _own_words(self, request: pytest.FixtureRequest) -> Iterator[None]:
        """`svds` must raise SciPy's types of error, but has its own messages and no LOBPCG."""
        raises = pytest.raises
        with pytest.MonkeyPatch.context() as patch:
            if request.path.stem == "test_svds":
                patch.setattr(pytest, "raises", lambda kind, match=None: raises(kind))
                patch.setattr(pytest, "warns", lambda *_, **__: contextlib.nullcontext())
            yield

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.when == "call" and self.calls:
            differs = report.skipped and hasattr(report, "wasxfail")
            counts = self.outcomes.setdefault(item.path.stem, Counter())
            counts["differ as listed" if differs else report.outcome] += 1
        self.calls = 0
        return report

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        terminalreporter.section("the tests that called pyf2p")
        for module, counts in self.outcomes.items():
            figures = ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
            terminalreporter.line(f"{module}: {figures}")


def main() -> int:
    names = [word for word in sys.argv[1:] if word in SUITES] or list(SUITES)
    options = [word for word in sys.argv[1:] if word not in SUITES]
    modules = [module for name in names for module in SUITES[name]]
    plugin = Replacement()
    settings = ["-q", "-c", "/dev/null", "-p", "no:cacheprovider", "--disable-warnings"]
    status = pytest.main([*settings, *options, "--pyargs", *modules], plugins=[plugin])
    if not plugin.outcomes:
        sys.exit("no test called pyf2p: see that HOMES has the modules that they import from")
    return int(status)


if __name__ == "__main__":
    sys.exit(main())
