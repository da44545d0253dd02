//! Times and sizes as sbatch takes them. It would refuse others too, but only after the
//! preparation, and never in a dry run.

use crate::Error;

/// Refuses the value of an sbatch option that is a time or a size, if it is none.
pub(crate) fn check(option: &str, value: &str) -> Result<(), Error> {
    let expected = match option {
        "time" | "time-min" if !is_time(value) => {
            "a time; write minutes (90), hours:minutes:seconds (2:00:00) or days-hours (1-12)"
        }
        "mem" | "mem-per-cpu" | "mem-per-gpu" if !is_size(value) => {
            "a size; write a whole number and K, M, G or T (1500M, 16G)"
        }
        _ => return Ok(()),
    };
    Err(Error::Setting(format!("Slurm's --{option} cannot be {value:?}, which is not {expected}")))
}

fn is_time(text: &str) -> bool {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    ["-1", "infinite", "unlimited"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || is_whole(days) && clock.split(':').count() <= 3 && clock.split(':').all(is_whole)
}

fn is_size(text: &str) -> bool {
    let (number, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let is_unit = matches!(
        unit.to_ascii_uppercase().as_bytes(),
        [] | [b'K' | b'M' | b'G' | b'T'] | [b'K' | b'M' | b'G' | b'T', b'B']
    );
    is_whole(number) && is_unit
}

fn is_whole(text: &str) -> bool {
    !text.starts_with('+') && text.parse::<u64>().is_ok()
}
