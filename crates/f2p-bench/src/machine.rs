//! What the machine can do at best.

use std::{hint::black_box, time::Instant};

use f2p::faer::{Accum, Mat, Par, linalg::matmul::matmul};
use rayon::prelude::*;

use crate::Result;

/// NaN if there are no values.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => f64::NAN,
        count => values[(count - 1) / 2].midpoint(values[count / 2]),
    }
}

/// The median seconds of `run`, after one run to warm up: at least three runs, and half a second.
pub fn time(mut run: impl FnMut() -> f2p::Result<()>) -> Result<f64> {
    run()?;
    let mut times = Vec::new();
    let start = Instant::now();
    while times.len() < 3 || start.elapsed().as_secs_f64() < 0.5 {
        let clock = Instant::now();
        run()?;
        times.push(clock.elapsed().as_secs_f64());
    }
    Ok(median(times))
}

/// Operations a second of faer's product of two large square matrices, on every thread.
pub fn gemm_rate() -> Result<f64> {
    const ORDER: usize = 2048;
    let factor = Mat::from_fn(ORDER, ORDER, |i, j| ((i + 3 * j) % 7) as f64);
    let mut product = Mat::<f64>::zeros(ORDER, ORDER);
    let seconds = time(|| {
        matmul(black_box(&mut product), Accum::Replace, &factor, &factor, 1.0, Par::rayon(0));
        Ok(())
    })?;
    Ok(2.0 * (ORDER as f64).powi(3) / seconds)
}

/// Bytes a second that y += x reads and writes, on vectors far larger than the caches.
pub fn bandwidth() -> Result<f64> {
    const LENGTH: usize = 1 << 25;
    const PIECE: usize = 1 << 16;
    let (x, mut y) = (vec![1.0f64; LENGTH], vec![2.0f64; LENGTH]);
    let seconds = time(|| {
        let pieces = black_box(&mut y).par_chunks_mut(PIECE).zip(x.par_chunks(PIECE));
        pieces.for_each(|(y, x)| y.iter_mut().zip(x).for_each(|(y, x)| *y += x));
        Ok(())
    })?;
    Ok(24.0 * LENGTH as f64 / seconds)
}
