//! What must hold for any bytes: the answer is a sound matrix or a clean error. The fuzzer uses this too.

use f2p_matrices::{FirstLine, Graph, IndexBase, Loader, PetscScalar, TextFormat, Triangle};

/// Whether the bytes were accepted.
pub fn check(loader: &Loader, bytes: &[u8]) -> bool {
    let read = std::panic::AssertUnwindSafe(|| loader.read_any("mutant", bytes));
    let shown = || bytes.escape_ascii();
    match std::panic::catch_unwind(read).unwrap_or_else(|_| panic!("panic on {}", shown())) {
        Ok(loaded) => {
            let matrix = loaded.matrix.into_complex();
            let sound = matrix.iter().all(|(x, (i, j))| {
                x.is_finite() && *x != 0.0.into() && matrix.get(j, i) == Some(&x.conj())
            });
            assert!(sound && !loaded.notes.concat().contains(char::is_control), "{}", shown());
            true
        }
        Err(error) => {
            let message = error.to_string();
            assert!(
                message.contains("mutant") && !message.contains(char::is_control),
                "{message:?}"
            );
            false
        }
    }
}

/// Flags as a user might set them by mistake. `below` picks a number below its argument.
pub fn with_any_flags(loader: Loader, mut below: impl FnMut(usize) -> usize) -> Loader {
    fn any<T: Copy>(choices: &[T], below: &mut impl FnMut(usize) -> usize) -> Option<T> {
        choices.get(below(2 * choices.len())).copied()
    }
    use TextFormat::{Abaqus, Dense, Edges, Metis, Triplets};
    let below = &mut below;
    loader
        .format(any(&[Triplets, Dense, Abaqus, Edges, Metis], below))
        .first_line(any(&[FirstLine::Data, FirstLine::Sizes, FirstLine::Header], below))
        .index_base(any(&[IndexBase::Zero, IndexBase::One], below))
        .triangle(any(&[Triangle::Mirror, Triangle::Keep], below))
        .petsc_scalar(any(&[PetscScalar::Real, PetscScalar::Complex], below))
        .graph(any(&[Graph::Adjacency, Graph::Laplacian, Graph::Normalized], below))
        .symmetrize(below(2) == 0)
}
