"""The paper's parts, against closed forms and dense models of them."""

import multiprocessing
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

from problems import chain, chain_values, indefinite
from pyf2p import paper
from pyf2p.paper import Engine, Filter, State

N, INTERVAL = 200, (1.01, 1.3)
A = chain(N)
VALUES, VECTORS = np.linalg.eigh(A.toarray())
START = np.random.default_rng(1).standard_normal((N, 8))
POLES = {"poles": [0.7 + 0.7j, -0.7 + 0.7j], "weights": [0.35 + 0.35j, -0.35 + 0.35j]}
FILTERS = {
    "one circle": Filter(INTERVAL),
    "two circles": Filter(INTERVAL, 1.0, q=6),
    "ellipse": Filter(INTERVAL, 0.5, rule="trapezoid", aspect=0.6),
    "zolotarev": Filter(INTERVAL, 0.5, rule="zolotarev", q=3, gap=0.8),
    "own rule": Filter(INTERVAL, rule=[(0.25, 0.5), (0.75, 0.5)]),
    "own poles": Filter(INTERVAL, **POLES),
}


def densely(filter, block):
    return VECTORS @ (filter(VALUES)[:, None] * (VECTORS.T @ block))


def test_filters_have_their_closed_forms():
    x = np.linspace(-4, 8, 25).reshape(5, 5)
    assert Filter((1, 5), rule="trapezoid", q=6)(x) == pytest.approx(1 / (1 + (x / 2 - 1.5) ** 12))
    pair = Filter((1, 2), 3, rule="trapezoid", q=2)
    assert pair(x) == pytest.approx(1 / (1 + ((x + 1) / 3) ** 4) / (1 + ((x - 4) / 3) ** 4))
    assert Filter((-1, 1), rule=[(0.25, 0.5), (0.75, 0.5)])(x) == pytest.approx(1 / (1 + x**4))
    terms = sum((w / (z - x)).real for z, w in zip(*POLES.values(), strict=True))
    assert pickle.loads(pickle.dumps(Filter((-1, 1), **POLES)))(x) == pytest.approx(terms)


def test_zolotarevs_filter_errs_equally_inside_and_outside():
    filter = Filter((-1, 1), rule="zolotarev", q=3, gap=0.9)
    inside = abs(filter(np.linspace(-0.9, 0.9, 2001)) - 1).max()
    assert abs(filter([1 / 0.9, 1e9])) == pytest.approx([inside, inside], rel=1e-6)


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("kind", ["auto", "direct", "chebyshev", "hybrid", "bicg"])
def test_every_engine_applies_every_filter(name, kind):
    engine = Engine(A, FILTERS[name], kind)
    assert abs(engine.apply(START) - densely(FILTERS[name], START)).max() < 1e-7
    assert kind in ("auto", engine.name)


def test_an_engine_takes_a_diagonal_or_an_operator_and_one_vector():
    filter, entries = Filter((100.5, 140.5), 40), np.arange(400.0)
    operator = LinearOperator((400, 400), lambda x: entries * x, dtype=float)
    for matrix, name in [(np.diag(entries), "diagonal"), (operator, "chebyshev")]:
        engine = Engine(matrix, filter)
        assert engine.apply(np.ones(400)) == pytest.approx(filter(entries), abs=1e-8)
        first = engine.work
        engine.apply(np.ones(400))
        assert (engine.name, engine.work.products) == (name, 2 * first.products)


def test_an_engine_factors_once_for_each_filter_and_counts_on():
    engine = Engine(A, Filter(INTERVAL, 1.0, q=4), "direct")
    for _ in range(3):
        engine.apply(START)
    assert (engine.work.factorizations, engine.work.solves) == (8, 3 * 8 * 8)
    engine.retarget(FILTERS["own poles"])
    assert abs(engine.apply(START) - densely(FILTERS["own poles"], START)).max() < 1e-9
    assert (engine.work.factorizations, engine.work.solves) == (10, 3 * 8 * 8 + 2 * 8)


def test_rayleigh_ritz_is_that_of_the_projected_matrix():
    basis = np.linalg.qr(START)[0]
    true = np.linalg.eigvalsh(basis.T @ (A @ basis))[::-1]
    pairs = paper.rayleigh_ritz(A, START)
    X = pairs.eigenvectors
    assert pairs.eigenvalues == pytest.approx(true) and X.T @ X == pytest.approx(np.eye(8))
    assert pairs.residuals == pytest.approx(np.linalg.norm(A @ X - X * true, axis=0))
    middle = (true[2] + true[3]) / 2
    assert paper.rayleigh_ritz(A, START, (middle, None)).eigenvalues == pytest.approx(true[:3])


def test_power_steps_follow_algorithm_4():
    block, estimates, smallest = densely(FILTERS["one circle"], START), (), []
    for _ in range(4):
        basis = np.linalg.qr(block)[0]
        values = np.linalg.eigvalsh(basis.T @ (A @ basis))
        inside = values[(INTERVAL[0] < values) & (values < INTERVAL[1])]
        smallest.append(inside[0])
        shift = (INTERVAL[0] + np.mean(smallest[-2:])) / 2
        step = paper.power_step(A, block, INTERVAL, estimates, num_eigm=2, num_cmp=3, scale=2)
        X = step.pairs.eigenvectors
        assert step.shift == pytest.approx(shift)
        assert step.pairs.eigenvalues == pytest.approx(inside[::-1][:3])
        norms = np.linalg.norm(A @ X - X * step.pairs.eigenvalues, axis=0)
        assert step.pairs.residuals == pytest.approx(norms / 2)
        # The two bases may differ by a rotation.
        stepped = A @ basis - shift * basis
        assert step.block @ step.block.T == pytest.approx(stepped @ stepped.T, abs=1e-12)
        block, estimates = step.block, step.estimates


def test_no_power_step_is_taken_with_few_values_inside():
    step = paper.power_step(A, START, INTERVAL)
    assert (step.shift, step.estimates, len(step.pairs.eigenvalues)) == (None, (), 0)
    assert step.block @ (step.block.T @ START) == pytest.approx(START)


@pytest.mark.parametrize("resume", ["never", "file", "pickle"])
def test_steps_give_f2p_to_the_last_bit(resume, tmp_path):
    options = {"num_out": 2, "seed": 5, "theta": 2.5, "sub_max_it": 7}
    whole = paper.f2p(A, INTERVAL, 8, radius=1, start=START, max_it=9, engine="direct", **options)
    engine, state, history = Engine(A, Filter(INTERVAL, 1), "direct"), State(START), []
    for _ in range(9):
        history.append(state.step(A, engine.apply(state.block), INTERVAL, **options))
        if resume == "file":
            state.save(tmp_path / "state")
            state = State.load(tmp_path / "state")
        elif resume == "pickle":
            state = pickle.loads(pickle.dumps(state))
    assert [step.tau_r for step in history] == whole.tau_r.tolist() and state.iterations == 9
    assert sum(step.power_steps for step in history) > 0 and engine.work == whole.work
    assert np.array_equal(state.pairs.eigenvectors, whole.eigenvectors)


def test_a_state_takes_any_filter():
    inside = (INTERVAL[0] < VALUES) & (VALUES < INTERVAL[1])
    state = State(START)
    for _ in range(20):
        state.step(A, VECTORS[:, inside] @ (VECTORS[:, inside].T @ state.block), INTERVAL)
    assert state.pairs.eigenvalues == pytest.approx(chain_values(N)[inside][::-1][:4], abs=1e-10)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_an_engine_and_a_state_work_after_a_fork():
    # So many rows are copied by several threads.
    n, interval = 70_000, (1.0, 1.001)
    matrix, start = chain(n), np.random.default_rng(0).standard_normal((n, 4))
    engine, state = Engine(matrix, Filter(interval, q=1), "direct"), State(start)

    def step():
        state.step(matrix, engine.apply(state.block), interval, sub_max_it=1)

    step()
    child = multiprocessing.get_context("fork").Process(target=step, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_a_state_of_the_rust_library_opens():
    state = State.load(Path(__file__).parents[2] / "f2p-released/v0_1_0/saved/state.bin")
    assert repr(state) == "<State: a block of 12 × 4 after 2 iterations>"


def test_a_damaged_state_is_refused_and_a_failed_save_leaves_nothing(tmp_path):
    path = tmp_path / "state"
    State(START).save(path)
    whole = path.read_bytes()
    for damaged in [b"", whole[:-1], whole[:100], b"x" + whole[1:]]:
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="not a whole file"):
            State.load(path)
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError, match="folder"):
        State(START).save(tmp_path / "folder")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["folder", "state"]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: Filter((1, None)), ValueError, "finite"),
        (lambda: Filter(INTERVAL, 0.01), ValueError, "radius"),
        (lambda: Filter(INTERVAL, rule="simpson"), ValueError, "trapezoid"),
        (lambda: Filter(INTERVAL, rule=[0.5, 1]), TypeError, "node, weight"),
        (lambda: Filter(INTERVAL, gap=0.9), ValueError, "zolotarev"),
        (lambda: Filter(INTERVAL, poles=[1j]), ValueError, "give both"),
        (lambda: Filter(INTERVAL, poles=[-1j], weights=[1]), ValueError, "above"),
        (lambda: Filter(INTERVAL, q=4, **POLES), ValueError, "drop rule, q"),
        (lambda: Engine(A, np.cos), TypeError, "Filter"),
        (lambda: Engine(A, Filter(INTERVAL), "fast"), ValueError, "chebyshev"),
        (lambda: Engine(indefinite(complex), Filter(INTERVAL)), TypeError, "real matrix"),
        (lambda: Engine(A, Filter(INTERVAL)).apply(START.T), ValueError, "200 rows"),
        (lambda: Engine(A, Filter(INTERVAL), "diagonal").apply(START), ValueError, "diagonal"),
        (
            lambda: Engine(A, Filter(INTERVAL), "direct", memory_limit=9).apply(START),
            MemoryError,
            "limit",
        ),
        (lambda: paper.rayleigh_ritz(A, np.ones((N, N + 1))), ValueError, "200 rows"),
        (lambda: paper.rayleigh_ritz(A, START * np.nan), ValueError, "finite"),
        (lambda: paper.power_step(A, START, INTERVAL, [np.inf]), ValueError, "finite"),
        (lambda: paper.power_step(A, START, INTERVAL, num_cmp=9), ValueError, "num_cmp"),
        (lambda: State(START * 1j), TypeError, "real"),
        (lambda: State(START).step(A, START[:, :4], INTERVAL), ValueError, "8 columns"),
        (lambda: State(START).step(chain(9), START, INTERVAL), ValueError, "must agree"),
    ],
)
def test_bad_arguments(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
