//! The C boundary: every exported function, and all of the crate's `unsafe`.
//!
//! The functions share one contract. A pointer is null, which is refused, or leads to as many
//! elements as its description says. Nothing else changes them during the call. A handle comes from
//! this library and has not been freed. The comments on the `f2p_` functions become `f2p.h`.

#![allow(unsafe_code, reason = "C passes raw pointers")]
#![allow(clippy::missing_safety_doc, reason = "one contract holds for all: see above")]

use std::ffi::{CStr, c_char, c_int, c_void};

use f2p::num_complex::{Complex32, Complex64};
use f2p::{Interval, Status};

use crate::constants::*;
use crate::failure::{Failure, Result, guarded, last_message};
use crate::feast::{self, Answer, Element, Fpm, Operand, Parameters, Request, info};
use crate::matrix::{Part, Starts, assembled};
use crate::options::positive;
use crate::problem::{Problem, Stored};
use crate::solution::Solution;

/// Refuses a pointer that cannot lead to `length` elements.
fn check<T>(name: &str, pointer: *const T, length: usize) -> Result<()> {
    let fault = match length {
        0 => return Ok(()),
        _ if pointer.is_null() => "is a null pointer",
        _ if !pointer.is_aligned() => "is not aligned for its type",
        _ if length > isize::MAX as usize / size_of::<T>() => "would be larger than any array",
        _ => return Ok(()),
    };
    Err(Failure::argument(format_args!("{name} {fault}")))
}

unsafe fn slice<'a, T>(name: &str, pointer: *const T, length: usize) -> Result<&'a [T]> {
    check(name, pointer, length)?;
    // SAFETY: it passed the check, and the contract gives the rest.
    Ok(if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(pointer, length) } })
}

unsafe fn borrow<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    // SAFETY: by the contract, it leads to one element.
    Ok(&unsafe { slice(name, pointer, 1) }?[0])
}

/// A checked place for results. It is only written, since the caller need not have initialized it.
struct Output<T> {
    pointer: *mut T,
    length: usize,
}

impl<T: Copy> Output<T> {
    unsafe fn new(name: &str, pointer: *mut T, length: usize) -> Result<Self> {
        check(name, pointer, length).map(|()| Self { pointer, length })
    }

    /// Writes as many of the `values` as there is room for.
    fn fill(&self, values: impl IntoIterator<Item = T>) {
        for (index, value) in (0..self.length).zip(values) {
            // SAFETY: whoever made this vouched for `length` elements.
            unsafe { self.pointer.add(index).write(value) }
        }
    }

    fn set(&self, value: T) {
        self.fill([value]);
    }
}

/// Runs a `change` of the problem as a call from C.
unsafe fn change(problem: *mut Problem, change: impl FnOnce(&mut Problem) -> Result<()>) -> c_int {
    guarded(F2P_FAILED, || {
        check("problem", problem, 1)?;
        // SAFETY: by the contract it is a live handle, which nothing else uses while it is changed.
        change(unsafe { &mut *problem })
    })
}

unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: by the contract it came from `Box::into_raw`, and is freed only once.
        drop(unsafe { Box::from_raw(handle) });
    }
}

/// Sets Y = A X and returns 0; anything else ends the solve. X and Y hold `columns` vectors of n
/// entries, one after another, and Y arrives zeroed. It runs on the thread that called the solver, and
/// must return: no exception and no longjmp.
pub type Apply = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        n: c_int,
        columns: c_int,
        x: *const c_void,
        y: *mut c_void,
    ) -> c_int,
>;

/// The library's version, such as "0.2.0".
#[unsafe(no_mangle)]
pub extern "C" fn f2p_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Why this thread's last status, or FEAST's `info`, was not 0, in UTF-8; otherwise empty. The text
/// lasts until the thread's next call that can fail.
#[unsafe(no_mangle)]
pub extern "C" fn f2p_message() -> *const c_char {
    last_message()
}

/// Makes a problem with n rows, whose `scalar` is F2P_REAL or F2P_COMPLEX.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_problem_new(
    n: c_int,
    scalar: c_int,
    problem: *mut *mut Problem,
) -> c_int {
    guarded(F2P_FAILED, || {
        // SAFETY: by the contract, there is room for one handle.
        let problem = unsafe { Output::new("problem", problem, 1) }?;
        problem.set(std::ptr::null_mut());
        problem.set(Box::into_raw(Box::new(Problem::new(n, scalar)?)));
        Ok(())
    })
}

/// Frees a problem, unless it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_problem_free(problem: *mut Problem) {
    // SAFETY: the contract.
    unsafe { free(problem) }
}

/// Copies F2P_MATRIX or F2P_MASS from compressed sparse rows: n + 1 `starts`, and so many `entries` in
/// `columns` and `values`. Indices count from `base`, 0 or 1. A row may be in any order, and repeats
/// add up. `part` is F2P_FULL, F2P_UPPER or F2P_LOWER.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_set_csr(
    problem: *mut Problem,
    role: c_int,
    part: c_int,
    base: c_int,
    entries: c_int,
    starts: *const c_int,
    columns: *const c_int,
    values: *const c_void,
) -> c_int {
    let store = |problem: &mut Problem| {
        let part = match part {
            F2P_FULL => Part::Full,
            F2P_UPPER => Part::Upper,
            F2P_LOWER => Part::Lower,
            _ => return Err(Failure::unknown("part", part)),
        };
        if !(0..=1).contains(&base) {
            return Err(Failure::argument(format_args!("base is {base}: it must be 0 or 1")));
        }
        let bad_index = |fault| Failure::new(F2P_BAD_MATRIX, fault);
        // SAFETY: by the contract there are n + 1 starts.
        let starts = unsafe { slice("starts", starts, problem.dim() + 1) }?;
        let starts = Starts::new(starts, base).map_err(bad_index)?;
        let length = starts.entries();
        if usize::try_from(entries) != Ok(length) {
            let message = format!("the row starts give {length} entries, not {entries}");
            return Err(Failure::new(F2P_BAD_MATRIX, message));
        }
        // SAFETY: by the contract each has `entries` entries, which is `length`.
        let (columns, values) = unsafe {
            let values = slice("values", values.cast::<f64>(), problem.reals(length))?;
            (slice("columns", columns, length)?, values.to_vec())
        };
        let pattern = starts.with_columns(columns).map_err(bad_index)?;
        problem.store(role, Stored { part, pattern, values })
    };
    // SAFETY: the contract.
    unsafe { change(problem, store) }
}

/// Gives the matrix with this `role` as a function, which gets `context` back at each call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_set_operator(
    problem: *mut Problem,
    role: c_int,
    apply: Apply,
    context: *mut c_void,
) -> c_int {
    let set = |problem: &mut Problem| {
        let apply = apply.ok_or_else(|| Failure::argument("apply is a null pointer"))?;
        let n = problem.dim() as c_int;
        // SAFETY: x and y each hold `columns` vectors, which is all that `apply` may touch.
        let callback = move |columns, x: &[f64], y: &mut [f64]| unsafe {
            apply(context, n, columns, x.as_ptr().cast(), y.as_mut_ptr().cast())
        };
        problem.set_callback(role, Box::new(callback))
    };
    // SAFETY: the contract.
    unsafe { change(problem, set) }
}

/// Copies `count` vectors of n entries, of a `kind` such as F2P_START. A count of 0 removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_set_vectors(
    problem: *mut Problem,
    kind: c_int,
    count: c_int,
    vectors: *const c_void,
) -> c_int {
    let set = |problem: &mut Problem| {
        let count = usize::try_from(count).map_err(|_| Failure::argument("count is negative"))?;
        let length = problem.reals(problem.dim().saturating_mul(count));
        // SAFETY: by the contract there are `count` vectors.
        problem.set_vectors(kind, unsafe { slice("vectors", vectors.cast(), length) }?)
    };
    // SAFETY: the contract.
    unsafe { change(problem, set) }
}

/// Keeps to the open interval (lower, upper), whose ends may be infinite, as both are by default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_set_interval(problem: *mut Problem, lower: f64, upper: f64) -> c_int {
    let set = |problem: &mut Problem| {
        problem.options().interval = Interval::new(lower, upper)?;
        Ok(())
    };
    // SAFETY: the contract.
    unsafe { change(problem, set) }
}

/// Asks a question, such as F2P_LOWEST. F2P_ALL ignores k, and only F2P_NEAREST reads `target`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_set_question(
    problem: *mut Problem,
    question: c_int,
    k: c_int,
    target: f64,
) -> c_int {
    // SAFETY: the contract.
    unsafe { change(problem, |problem| problem.options().ask(question, k, target)) }
}

/// Sets an option, such as F2P_TOLERANCE. None needs setting.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_set_option(problem: *mut Problem, option: c_int, value: f64) -> c_int {
    // SAFETY: the contract.
    unsafe { change(problem, |problem| problem.options().set(option, value)) }
}

/// Forces an engine by the name that `f2p solve --engine` takes, such as "direct" or "auto".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_set_engine(problem: *mut Problem, name: *const c_char) -> c_int {
    let set = |problem: &mut Problem| {
        check("name", name, 1)?;
        // SAFETY: it is not null, and by the contract a C string.
        let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
        problem.options().settings.engine = Some(name.parse()?);
        Ok(())
    };
    // SAFETY: the contract.
    unsafe { change(problem, set) }
}

/// Finds the pairs. With F2P_OK or F2P_PARTIAL there is a solution to free; otherwise it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_solve(problem: *const Problem, solution: *mut *mut Solution) -> c_int {
    guarded(F2P_FAILED, || {
        // SAFETY: by the contract, there is room for one handle.
        let output = unsafe { Output::new("solution", solution, 1) }?;
        output.set(std::ptr::null_mut());
        // SAFETY: by the contract it is a live handle.
        let solution = unsafe { borrow("problem", problem) }?.solve()?;
        let outcome = match &solution.status {
            Status::Partial(shortfall) => Err(Failure::new(F2P_PARTIAL, shortfall)),
            _ => Ok(()),
        };
        output.set(Box::into_raw(Box::new(solution)));
        outcome
    })
}

/// Counts the interval's eigenvalues. The standard error is 0 if factorizations gave the count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_count(
    problem: *const Problem,
    count: *mut f64,
    standard_error: *mut f64,
) -> c_int {
    guarded(F2P_FAILED, || {
        // SAFETY: by the contract each leads to one element.
        let (problem, count, error) = unsafe {
            let error = Output::new("standard_error", standard_error, 1)?;
            (borrow("problem", problem)?, Output::new("count", count, 1)?, error)
        };
        let answer = problem.count()?;
        count.set(answer.value);
        // An estimate must not pass for an exact count.
        error.set(answer.standard_error.map_or(0.0, |error| error.max(f64::MIN_POSITIVE)));
        Ok(())
    })
}

/// A histogram of the interval's eigenvalues: `bins` + 1 edges and `bins` counts. `exact` becomes 1
/// if they were counted, and 0 if they were estimated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_density(
    problem: *const Problem,
    bins: c_int,
    edges: *mut f64,
    counts: *mut f64,
    exact: *mut c_int,
) -> c_int {
    guarded(F2P_FAILED, || {
        let bins = positive("bins", bins)?;
        // SAFETY: these are the lengths that the contract gives.
        let (problem, edges, counts, exact) = unsafe {
            (
                borrow("problem", problem)?,
                Output::new("edges", edges, bins + 1)?,
                Output::new("counts", counts, bins)?,
                Output::new("exact", exact, 1)?,
            )
        };
        let density = problem.density(bins)?;
        edges.fill(density.edges);
        counts.fill(density.counts);
        exact.set(density.exact.into());
        Ok(())
    })
}

/// The number of entries in an array of the solution, such as F2P_VALUES, or a negative status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_length(solution: *const Solution, array: c_int) -> i64 {
    let mut length = 0;
    let status = guarded(F2P_FAILED, || {
        // SAFETY: by the contract it is a live handle.
        length = unsafe { borrow("solution", solution) }?.array(array)?.entries as i64;
        Ok(())
    });
    if status == F2P_OK { length } else { status.into() }
}

/// Copies an array of the solution to `out`, which has `room` for so many entries. If that is too
/// few, nothing is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_copy(
    solution: *const Solution,
    array: c_int,
    room: i64,
    out: *mut c_void,
) -> c_int {
    guarded(F2P_FAILED, || {
        // SAFETY: by the contract it is a live handle.
        let array = unsafe { borrow("solution", solution) }?.array(array)?;
        if room < array.entries as i64 {
            let message = format!("out has room for {room} entries: it needs {}", array.entries);
            return Err(Failure::argument(message));
        }
        // SAFETY: by the contract there is `room`, and that is enough.
        let out = unsafe { Output::new("out", out.cast(), array.reals.len()) }?;
        out.fill(array.reals.iter().copied());
        Ok(())
    })
}

/// 1 if the solution has a property, such as F2P_CERTIFIED, 0 if not, or a negative status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_has(solution: *const Solution, property: c_int) -> c_int {
    let mut has = false;
    let status = guarded(F2P_FAILED, || {
        // SAFETY: by the contract it is a live handle.
        has = unsafe { borrow("solution", solution) }?.has(property)?;
        Ok(())
    });
    if status == F2P_OK { has.into() } else { status }
}

/// Frees a solution, unless it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn f2p_solution_free(solution: *mut Solution) {
    // SAFETY: the contract.
    unsafe { free(solution) }
}

/// FEAST's arguments for A or B.
#[derive(Clone, Copy)]
enum Storage<E> {
    Sparse { values: *const E, starts: *const c_int, columns: *const c_int },
    Dense { values: *const E, stride: *const c_int },
}

/// Blames a failure on FEAST's argument in this `place`.
fn at<T>(place: c_int, outcome: Result<T>) -> Result<T> {
    outcome.map_err(|failure| failure.with_code(info::bad_argument(place)))
}

impl<E: Element> Storage<E> {
    fn arguments(self) -> c_int {
        match self {
            Self::Sparse { .. } => 3,
            Self::Dense { .. } => 2,
        }
    }

    /// Copies the matrix, whose values are the argument in this `place`.
    unsafe fn read(self, dim: usize, part: Part, place: c_int) -> Result<Operand<E::Wide>> {
        let matrix = match self {
            Self::Sparse { values, starts, columns } => {
                // SAFETY: by FEAST's contract there are n + 1 starts.
                let starts = at(place + 1, unsafe { slice("ia or ib", starts, dim + 1) })?;
                let starts = at(place + 1, Starts::new(starts, 1).map_err(Failure::argument))?;
                // SAFETY: by the same, the starts say how long the other two are.
                let (values, columns) = unsafe {
                    let values = at(place, slice("a or b", values, starts.entries()))?;
                    (values, at(place + 2, slice("ja or jb", columns, starts.entries()))?)
                };
                let pattern =
                    at(place + 2, starts.with_columns(columns).map_err(Failure::argument));
                pattern?.matrix(part, |k| values[k].widened())
            }
            Self::Dense { values, stride } => {
                // SAFETY: by FEAST's contract it leads to one integer.
                let stride = *at(place + 1, unsafe { borrow("lda or ldb", stride) })?;
                let stride = usize::try_from(stride).ok().filter(|&stride| stride >= dim);
                let refusal = || Failure::argument("lda and ldb must be at least n");
                let stride = at(place + 1, stride.ok_or_else(refusal))?;
                at(place, check("a or b", values, stride.saturating_mul(dim)))?;
                let entries = (0..dim).flat_map(|j| {
                    // SAFETY: this is inside the n columns, and in the part that the caller has set.
                    let entry = move |i| unsafe { values.add(j * stride + i).read() };
                    part.rows(j, dim).map(move |i| (i, j, entry(i).widened()))
                });
                assembled(dim, part, entries)
            }
        };
        Operand::new::<E>(matrix, place)
    }
}

/// The arguments of one of FEAST's routines, in their order, apart from `info`.
struct Call<E: Element> {
    uplo: *const c_char,
    n: *const c_int,
    matrix: Storage<E>,
    mass: Option<Storage<E>>,
    fpm: *const Fpm,
    epsout: *mut E::Real,
    loops: *mut c_int,
    emin: *mut E::Real,
    emax: *mut E::Real,
    m0: *const c_int,
    e: *mut E::Real,
    x: *mut E,
    m: *mut c_int,
    res: *mut E::Real,
}

impl<E: Element> Call<E> {
    unsafe fn run(self, info: *mut c_int) {
        // SAFETY: by FEAST's contract it leads to one integer.
        let Ok(info) = (unsafe { Output::new("info", info, 1) }) else { return };
        info.set(guarded(info::SOLVER_FAILED, || {
            let mut prints = false;
            // SAFETY: FEAST's contract.
            let outcome = unsafe { self.solve(&mut prints) };
            if prints {
                feast::print(&outcome);
            }
            outcome
        }));
    }

    unsafe fn solve(&self, prints: &mut bool) -> Result<()> {
        let (matrix_place, mass_place) = (3, 3 + self.matrix.arguments());
        let fpm_place = mass_place + self.mass.map_or(0, Storage::arguments);
        let [fpm_at, epsout_at, loop_at, emin_at, emax_at, m0_at, e_at, x_at, m_at, res_at] =
            std::array::from_fn(|offset| fpm_place + offset as c_int);

        // SAFETY: by FEAST's contract, each of these leads to one element.
        let (m, epsout, loops, emin, emax) = unsafe {
            (
                at(m_at, Output::new("m", self.m, 1))?,
                at(epsout_at, Output::new("epsout", self.epsout, 1))?,
                at(loop_at, Output::new("loop", self.loops, 1))?,
                at(emin_at, Output::new("emin", self.emin, 1))?,
                at(emax_at, Output::new("emax", self.emax, 1))?,
            )
        };
        // SAFETY: as do these, where `fpm` has at least the 64 entries of an `Fpm`.
        let (uplo, n, fpm, m0) = unsafe {
            (
                *at(1, borrow("uplo", self.uplo))?,
                *at(2, borrow("n", self.n))?,
                *at(fpm_at, borrow("fpm", self.fpm))?,
                *at(m0_at, borrow("m0", self.m0))?,
            )
        };
        m.set(0);
        loops.set(0);
        epsout.set(Element::rounded(0.0));

        let parameters = Parameters::read(&fpm, E::IS_SINGLE)?;
        *prints = parameters.prints;
        let dim = positive("n", n).map_err(|failure| failure.with_code(info::BAD_N))?;
        let (part, room) = (feast::part(uplo)?, feast::room(m0, dim)?);
        let interval = if parameters.task.finds_interval() {
            Interval::ALL
        } else {
            // SAFETY: both were checked above, and for this task the caller has set them.
            unsafe { feast::interval(self.emin.read().widened(), self.emax.read().widened()) }?
        };
        // SAFETY: by FEAST's contract these have room for `m0` pairs.
        let (e, x, res) = unsafe {
            (
                at(e_at, Output::new("e", self.e, room))?,
                at(x_at, Output::new("x", self.x, dim.saturating_mul(room)))?,
                at(res_at, Output::new("res", self.res, room))?,
            )
        };
        // SAFETY: by the same the matrices have n rows, and for a warm start all of `x` is set.
        let request = unsafe {
            let given = slice("x", self.x, if parameters.starts_warm { x.length } else { 0 });
            Request {
                start: at(x_at, given.and_then(|given| feast::start(given, dim)))?,
                matrix: self.matrix.read(dim, part, matrix_place)?,
                mass: self.mass.map(|mass| mass.read(dim, part, mass_place)).transpose()?,
                parameters,
                interval,
                room,
            }
        };

        let Answer { count, pairs, warning } = request.answer()?;
        m.set(count as c_int);
        if let Some(pairs) = pairs {
            let entries = pairs.vectors.col_iter().flat_map(|column| column.iter().copied());
            x.fill(padded(entries));
            e.fill(padded(pairs.values));
            res.fill(padded(pairs.residuals));
            epsout.set(Element::rounded(pairs.trace_error));
            if let Some([lower, upper]) = pairs.enclosure {
                emin.set(Element::rounded(lower));
                emax.set(Element::rounded(upper));
            }
        }
        warning.map_or(Ok(()), Err)
    }
}

/// The `values` in the caller's precision, and then zeros.
fn padded<E: Element>(values: impl IntoIterator<Item = E::Wide>) -> impl Iterator<Item = E> {
    values.into_iter().chain(std::iter::repeat(0.0.into())).map(E::rounded)
}

/// Exports a function as C spells it, as most Fortran compilers do, and in capitals.
macro_rules! export {
    ($name:literal $capitals:literal $parameters:tt $body:block) => {
        export!(@as $name, $parameters $body);
        export!(@as concat!($name, "_"), $parameters $body);
        export!(@as $capitals, $parameters $body);
    };
    (@as $symbol:expr, $parameters:tt $body:block) => {
        const _: () = {
            #[unsafe(export_name = $symbol)]
            unsafe extern "C" fn exported $parameters $body
        };
    };
}

export!("feastinit" "FEASTINIT" (fpm: *mut Fpm) {
    // SAFETY: by FEAST's contract it has at least the 64 entries of an `Fpm`.
    if let Ok(fpm) = unsafe { Output::new("fpm", fpm, 1) } {
        fpm.set(feast::defaults());
    }
});

/// Exports a routine whose matrices take these arguments. Fortran passes the length of `uplo` after
/// the last, where it does no harm.
macro_rules! routine {
    ($name:literal $capitals:literal $E:ty, ($($argument:ident: $type:ty),*), $matrix:expr, $mass:expr) => {
        export!($name $capitals (
            uplo: *const c_char, n: *const c_int, $($argument: *const $type,)*
            fpm: *const Fpm, epsout: *mut <$E as Element>::Real, loops: *mut c_int,
            emin: *mut <$E as Element>::Real, emax: *mut <$E as Element>::Real, m0: *const c_int,
            e: *mut <$E as Element>::Real, x: *mut $E, m: *mut c_int,
            res: *mut <$E as Element>::Real, info: *mut c_int
        ) {
            let (matrix, mass) = ($matrix, $mass);
            let call = Call { uplo, n, matrix, mass, fpm, epsout, loops, emin, emax, m0, e, x, m, res };
            // SAFETY: FEAST's contract.
            unsafe { call.run(info) }
        });
    };
}

/// Exports the four routines for entries of one type: sparse and dense, each without B and with it.
macro_rules! routines {
    ($E:ty, $csrev:tt $CSREV:tt, $csrgv:tt $CSRGV:tt, $ev:tt $EV:tt, $gv:tt $GV:tt) => {
        routine!($csrev $CSREV $E, (a: $E, ia: c_int, ja: c_int),
            Storage::Sparse { values: a, starts: ia, columns: ja }, None);
        routine!($csrgv $CSRGV $E, (a: $E, ia: c_int, ja: c_int, b: $E, ib: c_int, jb: c_int),
            Storage::Sparse { values: a, starts: ia, columns: ja },
            Some(Storage::Sparse { values: b, starts: ib, columns: jb }));
        routine!($ev $EV $E, (a: $E, lda: c_int), Storage::Dense { values: a, stride: lda }, None);
        routine!($gv $GV $E, (a: $E, lda: c_int, b: $E, ldb: c_int),
            Storage::Dense { values: a, stride: lda },
            Some(Storage::Dense { values: b, stride: ldb }));
    };
}

routines!(f32, "sfeast_scsrev" "SFEAST_SCSREV", "sfeast_scsrgv" "SFEAST_SCSRGV",
    "sfeast_syev" "SFEAST_SYEV", "sfeast_sygv" "SFEAST_SYGV");
routines!(f64, "dfeast_scsrev" "DFEAST_SCSREV", "dfeast_scsrgv" "DFEAST_SCSRGV",
    "dfeast_syev" "DFEAST_SYEV", "dfeast_sygv" "DFEAST_SYGV");
routines!(Complex32, "cfeast_hcsrev" "CFEAST_HCSREV", "cfeast_hcsrgv" "CFEAST_HCSRGV",
    "cfeast_heev" "CFEAST_HEEV", "cfeast_hegv" "CFEAST_HEGV");
routines!(Complex64, "zfeast_hcsrev" "ZFEAST_HCSREV", "zfeast_hcsrgv" "ZFEAST_HCSRGV",
    "zfeast_heev" "ZFEAST_HEEV", "zfeast_hegv" "ZFEAST_HEGV");
