//! Numbers and tables as text.

use std::io::Write;

/// Three significant figures.
pub fn figures(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{value:.decimals$}")
}

/// A ratio, or a dash if either side has no figure.
pub fn ratio(above: Option<f64>, below: Option<f64>) -> String {
    above.zip(below).map_or("–".into(), |(above, below)| format!("{:.2}", above / below))
}

/// Rows of cells; the first is the header.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        Self(vec![header.into_iter().map(String::from).collect()])
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.push(cells.into_iter().collect());
    }

    pub fn markdown(&self) -> String {
        let escape = |cell: &String| cell.replace('|', "\\|").replace('<', "&lt;");
        let mut rows: Vec<Vec<String>> =
            self.0.iter().map(|row| row.iter().map(escape).collect()).collect();
        rows.insert(1, vec!["---".into(); rows[0].len()]);
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let line = |row: &Vec<String>| {
            let cells =
                row.iter().enumerate().map(|(column, cell)| format!("| {cell:0$} ", width(column)));
            cells.chain(["|\n".into()]).collect::<String>()
        };
        rows.iter().map(line).collect()
    }

    pub fn write_csv(&self, out: impl Write) -> std::io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        self.0.iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()
    }
}
