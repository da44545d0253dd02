"""Eigenpairs of large sparse symmetric or Hermitian matrices.

`solve` finds every eigenpair in an interval, or a few at an end or near a point. `eigsh`, `lobpcg`
and `svds` stand in for SciPy's. `count` and `density` describe the spectrum without finding pairs,
and `load` reads a matrix. The module `paper` has Yeung and Lee's methods, and `read_results` their
experiments' rows. `study` lets a method of your own run beside them.

>>> import pyf2p
>>> A = pyf2p.load("laplace:30x30")
>>> pyf2p.solve(A, interval=(0, 0.1))
<Solution: 4 pairs in [0.0205227, 0.0818802], complete, certified>
"""

from scipy.sparse.linalg import ArpackNoConvergence

from . import _native, paper, study
from ._eigsh import NoConvergence, eigsh
from ._load import Loaded, LoadOptions, LoadWarning, load, load_details, load_pair
from ._lobpcg import lobpcg
from ._native import Sequence
from ._pencil import ShiftedSolver
from ._records import read_results
from ._results import Count, Density, IncompleteWarning, Progress, Solution, Work
from ._solver import count, density, solve
from ._svds import svds

__version__ = _native.VERSION

__all__ = [
    "ArpackNoConvergence",
    "Count",
    "Density",
    "IncompleteWarning",
    "LoadOptions",
    "LoadWarning",
    "Loaded",
    "NoConvergence",
    "Progress",
    "Sequence",
    "ShiftedSolver",
    "Solution",
    "Work",
    "count",
    "density",
    "eigsh",
    "load",
    "load_details",
    "load_pair",
    "lobpcg",
    "paper",
    "read_results",
    "solve",
    "study",
    "svds",
]
