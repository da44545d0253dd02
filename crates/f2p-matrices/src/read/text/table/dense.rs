//! A row of the matrix a line.

use super::rows::Rows;
use crate::error::Fault;
use crate::parsed::Parsed;
use crate::read::entries::OpenCollector;

pub fn read(rows: &mut Rows) -> Result<Parsed, Fault> {
    let (mut entries, mut row, mut columns) = (OpenCollector::default(), 0, 0);
    rows.for_each(|mut cells| {
        columns = cells.fields.len() as u32;
        if row == columns {
            return Err(Fault::invalid(format!(
                "the table has more than {columns} rows of {columns} numbers, so it is not square; \
                 fill its last column if that is empty, or pass --first-line header if it has one"
            )));
        }
        for column in 0..columns {
            let value = cells.value(column as usize)?;
            if value != 0.0.into() {
                entries.push(row, column, value)?;
            }
        }
        row += 1;
        Ok(())
    })?;
    entries.finish((row.into(), columns.into()), |at| at, None)
}
