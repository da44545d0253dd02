//! The formats of Abaqus, PETSc and Octave.

use f2p_matrices::{PetscScalar, RowNames};

use crate::support::*;

pub const ABAQUS: &str = "\
** Assembled nonsingular matrix
9,1, 9,1,  1.500000000000000e+03
3,2, -1,6, -9.400000000000000e-02
-1,6, -1,6,  2.500000000000000e+00
9,1, 3,2,  0.000000000000000e+00
9,1, -1,6,  0.000000000000000e+00
3,2, 3,2,  1.000000000000000e+00
";

pub const OCTAVE: &str = "\
# Created by Octave 7.3.0
# name: title
# type: string
# elements: 1
# length: 5
1 2 3

# name: model
# type: scalar struct
# ndims: 2
 1 1
# length: 2
# name: parts
# type: cell
# rows: 1
# columns: 1
# name: <cell-element>
# type: matrix
# rows: 2
# columns: 2
 1 2
 3 4

# name: K
# type: int32 matrix
# ndims: 2
 2 2
  1
  2
  3
  4

# name: load
# type: matrix
# rows: 2
# columns: 3
 1 NaN 3
 4 5 6
";

#[test]
fn an_abaqus_mass_gets_the_rows_of_its_stiffness() {
    let folder = Folder::new();
    let (stiffness, mass) =
        (folder.write("k", ABAQUS), folder.write("m", "9,1, 9,1, 7.\n3,3, 3,3, 5.\n"));
    assert_noted(&assert_small(loader().load(&stiffness)).notes, "only one triangle");
    let [stiffness, mass] = loader().load_pair(&stiffness, &mass).unwrap();
    assert_eq!(stiffness.row_names, Some(RowNames::Dofs(vec![(-1, 6), (3, 2), (3, 3), (9, 1)])));
    let diagonal = |rows: Vec<Vec<f64>>| (0..4).map(|at| rows[at][at]).collect::<Vec<_>>();
    assert_eq!(diagonal(dense_real(&stiffness)), [2.5, 1., 0., 1500.]);
    assert_eq!(diagonal(dense_real(&mass)), [0., 0., 5., 7.]);

    assert_small(read(format!("{ABAQUS}-1,6, 3,2, -0.094\n")));
    assert_refused(read(format!("{ABAQUS}-1,6, 3,2, 8.\n")), &["not symmetric"]);
}

/// The bytes that PETSc's binary viewer writes, with integers of `width` bytes.
pub fn petsc_matrix<T: Copy + Default + PartialEq, const N: usize>(
    rows: &[[T; N]; N],
    width: usize,
    scalar: impl Fn(T) -> Vec<u8>,
) -> Vec<u8> {
    let stored = |row: &[T; N]| (0..N).filter(|&at| row[at] != T::default()).collect::<Vec<_>>();
    let columns: Vec<Vec<usize>> = rows.iter().map(stored).collect();
    let header = [1_211_216, N, N, columns.concat().len()];
    let integers = header.into_iter().chain(columns.iter().map(Vec::len)).chain(columns.concat());
    let values = rows.as_flattened().iter().filter(|value| **value != T::default());
    let integers = integers.flat_map(|x| (x as u64).to_be_bytes()[8 - width..].to_vec());
    integers.chain(values.flat_map(|&value| scalar(value))).collect()
}

#[test]
fn petsc_files_show_their_scalar_size_by_their_length() {
    let double = |x: f64| x.to_be_bytes().to_vec();
    let matrix = petsc_matrix(&SMALL, 4, double);
    let vector = [[1_211_214u32, 1].map(u32::to_be_bytes).concat(), double(1.0)].concat();
    assert_noted(
        &assert_small(read([&vector[..], &matrix, &vector].concat())).notes,
        "--petsc-scalar",
    );
    assert_small(read(petsc_matrix(&SMALL, 8, double)));
    assert_refused(read(&matrix[..matrix.len() - 1]), &["cut short"]);
    let by_rows = [1_211_216, 3, 3, -1].map(i32::to_be_bytes).concat();
    assert_small(read(
        [by_rows, SMALL.as_flattened().iter().flat_map(|&x| double(x)).collect()].concat(),
    ));

    let folder = Folder::new();
    let pair = folder.write("pair", [petsc_matrix(&[[9.0]], 4, double), matrix].concat());
    assert_refused(loader().load(&pair), &["several matrices (1, 2)"]);
    assert_small(loader().load(&folder.source("pair:2")));

    // These bytes are -1 as a quadruple, and -1.9375 as a complex double.
    let wide = |bits: u128| petsc_matrix(&[[1]], 4, |_| (bits << 112).to_be_bytes().to_vec());
    assert_eq!(read(wide(0xbfff)).unwrap().matrix.data(), [-1.0]);
    let as_complex = loader().petsc_scalar(PetscScalar::Complex).read("a", &wide(0xbfff)[..]);
    assert_eq!(as_complex.unwrap().matrix.data(), [-1.9375]);
    assert_eq!(read(wide(0xbff0)).unwrap().matrix.data(), [-1.0]);
    assert_refused(read(wide(0x3ffe)), &["--petsc-scalar real"]);
    let third =
        petsc_matrix(&[[1]], 4, |_| ((0x3ffd << 112) + (1u128 << 112) / 3).to_be_bytes().to_vec());
    assert_eq!(read(third).unwrap().matrix.data(), [1.0 / 3.0]);
}

#[test]
fn complex_singles_of_petsc_with_no_imaginary_part_are_not_taken_for_doubles() {
    for rows in [[[4.0f32, -1.0], [-1.0, 4.0]], [[10.192, 0.822], [0.822, 1e6]]] {
        let file = petsc_matrix(&rows, 4, |x| [x.to_be_bytes(), [0; 4]].concat());
        assert_refused(read(&file), &["--petsc-scalar complex"]);
        let stated = loader().petsc_scalar(PetscScalar::Complex).read("a", &file[..]);
        assert_eq!(dense(&stated.unwrap().matrix), rows.map(|row| row.map(f64::from)));
    }
    for rows in [[[4.0f64, -1.0], [-1.0, 131_071.0]], [[2.5, -0.25], [-0.25, 1500.0]]] {
        let file = petsc_matrix(&rows, 4, |x| x.to_be_bytes().to_vec());
        assert_eq!(dense(&read(file).unwrap().matrix), rows);
    }
}

#[test]
fn complex_doubles_of_petsc_with_no_imaginary_part_are_not_taken_for_quadruples() {
    let file =
        |x: f64| petsc_matrix(&[[0., x], [x, 0.]], 4, |x| [x.to_be_bytes(), [0; 8]].concat());
    for short in [2.5, -2.25, 2.125, 2.75] {
        assert_refused(read(file(short)), &["--petsc-scalar complex"]);
    }
    for plain in [2.0, -2.7, 2.0 + 0.5f64.powi(40), 0.5] {
        assert_eq!(read(file(plain)).unwrap().matrix.data(), [plain; 2]);
    }
}

#[test]
fn what_an_octave_function_has_captured_is_no_variable() {
    let matrix = |name: &str, x: u8| {
        format!("# name: {name}\n# type: matrix\n# rows: 2\n# columns: 2\n{x} 0\n0 {x}\n")
    };
    let handle = "# name: f\n# type: function handle\n@<anonymous>\n@(x) K * x\n# length: 1\n";
    let inside = "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n";
    let folder = Folder::new();
    for (start, name) in [("", "a"), ("", "a:K"), (inside, "a:s.K")] {
        folder.write("a", [start, handle, &matrix("K", 1), &matrix("K", 2)].concat());
        let loaded = loader().load(&folder.source(name)).unwrap();
        assert_eq!((loaded.matrix.data(), loaded.notes.len()), (&[2.0; 2][..], 0), "{name}");
    }
}

#[test]
fn an_octave_workspace_gives_its_only_square_matrix() {
    let loaded = inspect(OCTAVE).unwrap();
    assert_eq!(dense(&loaded.matrix), [[1., 3.], [2., 4.]]);
    assert_noted(&loaded.notes, "reading model.K, but there is also load");
    assert_refused(inspect(OCTAVE.replace("  4\n", "")), &["model.K ends after 3 of its 4"]);

    let variable =
        |rest: &str| dense(&inspect(format!("# name: A\n# type: {rest}")).unwrap().matrix);
    assert_eq!(variable("diagonal matrix\n# rows: 2\n# columns: 2\n5\n6\n"), [[5., 0.], [0., 6.]]);
    assert_eq!(
        variable("permutation matrix\n# size: 3\n# orient: c\n2\n3\n1\n"),
        [[0., 0., 1.], [1., 0., 0.], [0., 1., 0.]]
    );
}
