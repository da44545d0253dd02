//! The inner loops against the machine's limits.

use std::hint::black_box;

use f2p::{Block, Problem, probe};
use num_complex::Complex64;

use crate::{
    Result,
    context::{Context, say},
    machine,
    report::publish,
    table::{Table, figures},
    workload::load,
};

/// The block width of Experiments 5 and 7.
const COLUMNS: usize = 80;
/// The block width of the automatic solver's Lanczos steps.
const NARROW: usize = 16;
const TALL_ROWS: usize = 1_000_000;

/// The table, and the limits that its shares refer to.
struct Sheet {
    table: Table,
    gemm_rate: f64,
    bandwidth: f64,
}

impl Sheet {
    fn measure(
        &mut self,
        workload: &str,
        name: &str,
        (flops, bytes): (f64, f64),
        run: impl FnMut() -> f2p::Result<()>,
    ) -> Result<()> {
        say(format_args!("{workload}: {name}"));
        let seconds = machine::time(run)?;
        let (rate, traffic) = (flops / seconds, bytes / seconds);
        let numbers = [
            seconds,
            rate / 1e9,
            100.0 * rate / self.gemm_rate,
            traffic / 1e9,
            100.0 * traffic / self.bandwidth,
        ];
        self.table.row([workload.into(), name.into()].into_iter().chain(numbers.map(figures)));
        Ok(())
    }

    fn sparse(&mut self, workload: &str, matrix: &str, shift: f64) -> Result<()> {
        let problem = Problem::new(&load(matrix)?)?;
        let mut measure = |name: &str, kernel: probe::Kernel| {
            self.measure(workload, name, (kernel.flops, kernel.bytes), kernel.run)
        };
        measure(
            &format!("{} block products, 64 columns", probe::DEGREE),
            probe::block_product(&problem, 64)?,
        )?;
        for (field, shift, columns) in
            [("real", shift.into(), NARROW), ("complex", Complex64::new(shift, 0.1), COLUMNS)]
        {
            measure(&format!("{field} factorization"), probe::factorization(&problem, shift)?)?;
            measure(
                &format!("{field} block solve, {columns} columns"),
                probe::block_solve(&problem, shift, columns)?,
            )?;
        }
        Ok(())
    }

    fn tall(&mut self, workload: &str) -> Result<()> {
        let (mut x, y) =
            (Block::random(TALL_ROWS, COLUMNS, 1), Block::random(TALL_ROWS, COLUMNS, 2));
        let entries = (TALL_ROWS * COLUMNS) as f64;
        let flops = 2.0 * entries * COLUMNS as f64;
        self.measure(workload, "XᵀY", (flops, 16.0 * entries), || {
            x.gram(&y).map(black_box).map(drop)
        })?;
        self.measure(workload, "orthonormalization, one pass", (flops, 24.0 * entries), || {
            x.orthonormalize(1)
        })
    }
}

pub fn run(context: &Context) -> Result<()> {
    let offered = vec![
        ("na5", Some(("PARSEC/Na5", 11.9))),
        ("andrews", Some(("Andrews/Andrews", 17.975))),
        ("tall", None),
    ];
    let chosen = context.select(offered, |workload| workload.0)?;
    let mut sheet = Sheet {
        table: Table::new([
            "workload",
            "kernel",
            "seconds",
            "gflop_per_s",
            "percent_of_gemm",
            "gb_per_s",
            "percent_of_bandwidth",
        ]),
        gemm_rate: machine::gemm_rate()?,
        bandwidth: machine::bandwidth()?,
    };
    for (name, sparse) in chosen {
        match sparse {
            Some((matrix, shift)) => sheet.sparse(name, matrix, shift)?,
            None => sheet.tall(name)?,
        }
    }
    let page = format!(
        "# Kernels against the machine's limits\n\nOn every thread, faer's dense product reaches {} GFLOP/s, and \
         y += x moves {} GB/s. Operations and bytes are nominal counts, with 8 operations to a \
         complex multiply-add; data that fit in the caches can pass 100% of the bandwidth. The tall block is \
         {TALL_ROWS} × {COLUMNS}.\n\n{}",
        figures(sheet.gemm_rate / 1e9),
        figures(sheet.bandwidth / 1e9),
        sheet.table.markdown(),
    );
    publish(context, "kernels", &page, &sheet.table)
}
