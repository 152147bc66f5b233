//! Numbers, sentences and tables for people to read.

use itertools::Itertools;

/// `1 input`, `2 inputs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn yes_or_no(answer: bool) -> String {
    if answer { "yes" } else { "no" }.to_owned()
}

/// What a bound is called, which depends on whether some noise is Gaussian.
pub fn bound_word(confidence: Option<f64>) -> &'static str {
    confidence.map_or("bound", |_| "probable bound")
}

/// The first `most` names, then how many more there are, and a `hint` on where to find those.
pub fn first_names(names: &[&str], most: usize, hint: &str) -> String {
    match names.len().saturating_sub(most) {
        0 => names.join(", "),
        more => format!("{} and {more} more{hint}", names[..most].join(", ")),
    }
}

/// What a table of bounds says below it when some noise is Gaussian.
pub fn probable_notice(confidence: f64) -> String {
    only_probable("The bounds", GAUSSIAN_NOISE, confidence)
}

/// The `reason` of [`only_probable`], for where the text around it does not give one.
pub const GAUSSIAN_NOISE: &str = "with Gaussian noise, ";

/// The one sentence which says that the bounds called `subject` are not certain.
pub fn only_probable(subject: &str, reason: &str, confidence: f64) -> String {
    format!("{subject} are only probable: {reason}each holds with confidence {confidence}.")
}

/// Spells the options in a message as the command line does.
///
/// The library's errors and warnings name an option by its field or parameter.
///
/// ```
/// assert_eq!(mixbound::with_flags("pass option `date_order` dmy"), "pass --date-order dmy");
/// ```
pub fn with_flags(message: &str) -> String {
    const OPENING: &str = "option `";
    let is_field = |name: &str| name.chars().all(|c| c.is_ascii_lowercase() || c == '_');
    let spelled = |piece: &str| match piece.split_once('`') {
        Some((name, rest)) if is_field(name) => format!("--{}{rest}", name.replace('_', "-")),
        _ => format!("{OPENING}{piece}"),
    };
    let mut pieces = message.split(OPENING);
    let first = pieces.next().map(str::to_owned);
    first.into_iter().chain(pieces.map(spelled)).collect()
}

/// Lines of at most `width` characters, where words allow. No control character survives.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    let words = text.split(|c: char| c == ' ' || c.is_control());
    for word in words.filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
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

/// A share in percent, to so many digits.
pub fn percent(share: f64, digits: i32) -> String {
    figure(100.0 * share, digits, f64::round) + "%"
}

/// All the digits that `number` needs to be read back, with an exponent if it is tiny or huge.
pub fn exact_digits(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e12 => number.to_string(),
        _ => format!("{number:e}"),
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
    let header = std::iter::once(header.map(str::to_owned));
    let rows = header.chain(rows).collect_vec();
    let widths: Vec<(usize, usize)> = (0..COLUMNS)
        .filter(|&column| rows[1..].iter().any(|row| !row[column].is_empty()))
        .map(|column| {
            let widths = rows.iter().map(|row| row[column].chars().count());
            (column, widths.max().unwrap_or(0).min(u16::MAX.into()))
        })
        .collect();
    let line = |row: &[String; COLUMNS]| {
        let cell = |&(column, width): &(usize, usize)| format!("{:width$}", row[column]);
        printable(widths.iter().map(cell).join("  ").trim_end()) + "\n"
    };
    rows.iter().map(line).collect()
}

/// Text that stays text in a page, in an element or in an attribute.
pub fn escaped_for_html(text: &str) -> String {
    (text.replace('&', "&amp;"))
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// Where a summary is to be shown.
#[derive(Clone, Copy)]
pub enum Style {
    Text,
    Html,
}

impl Style {
    pub fn paragraph(self, text: &str) -> String {
        match self {
            Self::Text => format!("{text}\n"),
            Self::Html => format!("<p>{}</p>\n", escaped_for_html(text)),
        }
    }

    /// Leaves out the columns that are empty in every row.
    pub fn table<const COLUMNS: usize>(
        self,
        header: [&str; COLUMNS],
        rows: impl Iterator<Item = [String; COLUMNS]>,
    ) -> String {
        if let Self::Text = self {
            return table(header, rows);
        }
        let rows = rows.collect_vec();
        let is_filled = |&column: &usize| rows.iter().any(|row| !row[column].is_empty());
        let columns = (0..COLUMNS).filter(is_filled).collect_vec();
        let line = |tag: &str, row: &[String; COLUMNS]| {
            let cell = |&it: &usize| format!("<{tag}>{}</{tag}>", escaped_for_html(&row[it]));
            format!("<tr>{}</tr>\n", columns.iter().map(cell).join(""))
        };
        let head = line("th", &header.map(str::to_owned));
        let body = rows.iter().map(|row| line("td", row)).join("");
        format!("<table>\n<thead>{head}</thead>\n<tbody>{body}</tbody>\n</table>\n")
    }
}

/// The notice for a map whose readings are means.
pub(crate) fn must_be_means(seconds: f64) -> String {
    format!("Each reading must be a mean over {seconds} s.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_librarys_options_become_flags() {
        assert_eq!(
            with_flags("option `at` or option `keep_marks`."),
            "--at or --keep-marks."
        );
        for text in ["the key `noise`", "option `A 1`", "option `open"] {
            assert_eq!(with_flags(text), text);
        }
    }

    #[test]
    fn a_shown_bound_is_not_below_the_real_one() {
        assert_eq!(figure(0.057_001, 4, f64::ceil), "0.05701");
        assert_eq!(figure(0.057_019, 4, f64::floor), "0.05701");
        assert_eq!(figure(9.999_1e-7, 2, f64::ceil), "1e-6");
        assert_eq!(figure(123_456.0, 4, f64::ceil), "123500");
        assert_eq!(figure(0.0, 4, f64::ceil), "0");
    }
}
