//! Numbers and tables as the command line shows them.

/// `1 input`, `2 inputs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a table of bounds says below it when some noise is Gaussian.
pub fn probable_notice(confidence: f64) -> String {
    format!(
        "The bounds are only probable: with Gaussian noise, each holds with confidence {confidence}."
    )
}

/// `number` to so many digits. A bound is rounded up, so that what is shown is a bound too.
pub fn figure(number: f64, digits: i32, round: fn(f64) -> f64) -> String {
    if !number.is_normal() {
        return number.to_string();
    }
    let exponent = number.abs().log10().floor() as i32 + 1 - digits;
    let text = format!("{}e{exponent}", round(number / 10_f64.powi(exponent)));
    let rounded: f64 = text.parse().unwrap_or(number);
    match (1e-4..1e9).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}

/// Names come from a file, and their control characters must not reach a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Aligned columns, without those that are empty in every row.
pub fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> String {
    let rows: Vec<_> = std::iter::once(header.map(str::to_owned))
        .chain(rows)
        .collect();
    let widths: Vec<(usize, usize)> = (0..COLUMNS)
        .filter(|&column| rows[1..].iter().any(|row| !row[column].is_empty()))
        .map(|column| {
            let widths = rows.iter().map(|row| row[column].chars().count());
            (column, widths.max().unwrap_or(0).min(u16::MAX.into()))
        })
        .collect();
    let line = |row: &[String; COLUMNS]| {
        let cells = widths
            .iter()
            .map(|&(column, width)| format!("{:width$}  ", row[column]));
        printable(cells.collect::<String>().trim_end()) + "\n"
    };
    rows.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shown_bound_is_not_below_the_real_one() {
        assert_eq!(figure(0.057_001, 4, f64::ceil), "0.05701");
        assert_eq!(figure(0.057_019, 4, f64::floor), "0.05701");
        assert_eq!(figure(9.999_1e-7, 2, f64::ceil), "1e-6");
        assert_eq!(figure(123_456.0, 4, f64::ceil), "123500");
        assert_eq!(figure(0.0, 4, f64::ceil), "0");
    }
}
