//! Dense matrices in NumPy's `.npy` format.

use std::{
    fs::File,
    io::{BufReader, Read},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use f2p::faer::{Mat, MatRef};

use crate::files;

const MAGIC: &[u8] = b"\x93NUMPY";

/// Writes little-endian doubles, column by column.
pub fn write(path: &Path, matrix: MatRef<f64>) -> Result<()> {
    let shape = matrix.shape();
    let header = format!("{{'descr': '<f8', 'fortran_order': True, 'shape': {shape:?}, }}");
    // The data start at byte 128: ten bytes, the padded header and a line end.
    let header = format!("{header:<117}\n");
    files::write(path, |out| {
        out.write_all(&[MAGIC, &[1, 0, 118, 0], header.as_bytes()].concat())?;
        matrix.col_iter().try_for_each(|column| {
            let bytes: Vec<u8> = column.iter().flat_map(|x| x.to_le_bytes()).collect();
            out.write_all(&bytes)
        })
    })
}

/// Reads a matrix, or one vector, of doubles or floats.
pub fn read(path: &Path) -> Result<Mat<f64>> {
    let matrix = File::open(path).map_err(Into::into).and_then(parse);
    matrix.with_context(|| format!("cannot read {}", path.display()))
}

fn parse(file: File) -> Result<Mat<f64>> {
    let mut input = BufReader::new(file);
    let mut take = |bytes: u64| {
        let mut buffer = Vec::new();
        input.by_ref().take(bytes).read_to_end(&mut buffer)?;
        ensure!(buffer.len() as u64 == bytes, "the file is cut short");
        Ok(buffer)
    };
    let length_bytes = match take(8)?.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        _ => bail!("this is not a file from numpy.save"),
    };
    let length = take(length_bytes)?.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let header = String::from_utf8_lossy(&take(length)?).replace('"', "'").replace(' ', "");
    let field = |start: &str, end: char| Some(header.split_once(start)?.1.split_once(end)?.0);

    let shape = field("'shape':(", ')').context("its header has no shape")?;
    let sizes: Result<Vec<usize>, _> = shape.split_terminator(',').map(str::parse).collect();
    let (rows, columns) = match sizes.as_deref() {
        Ok(&[rows]) if rows > 0 => (rows, 1),
        Ok(&[rows, columns]) if rows > 0 => (rows, columns),
        _ => bail!("its shape is ({shape}); save one vector a column"),
    };
    let width = match field("'descr':'", '\'') {
        Some("<f8") => 8,
        Some("<f4") => 4,
        _ => bail!("its entries are not real floats; save it with .astype('<f8')"),
    };
    let data = take((rows as u64).saturating_mul(columns as u64).saturating_mul(width as u64))?;
    let entry = |index: usize| match width {
        8 => f64::from_le_bytes(data.as_chunks().0[index]),
        _ => f32::from_le_bytes(data.as_chunks().0[index]).into(),
    };
    Ok(if header.contains("'fortran_order':True") {
        Mat::from_fn(rows, columns, |i, j| entry(j * rows + i))
    } else {
        Mat::from_fn(rows, columns, |i, j| entry(i * columns + j))
    })
}
