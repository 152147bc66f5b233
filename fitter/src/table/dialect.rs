//! The ways in which a line can hold its cells.

use super::kind::{Kind, starts_as_number};

/// The ASCII unit separator, which no text holds. It cuts nothing in a file with one column.
pub(super) const NO_SEPARATOR: u8 = 0x1f;
/// What stands between a terminal's time stamp and the line that it received.
const AFTER_STAMP: [&str; 3] = [" ->", " >", "]"];
const LONGEST_STAMP: usize = 40;
const LONGEST_LABEL: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces.
    Spaces,
    /// The same, but not the one inside `2024-01-31 18:00`.
    SpacesOutsideTimes,
    /// Two spaces or more, so that a name may hold one.
    Gaps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    pub separator: Separator,
    /// Lines start with the time at which a terminal received them.
    pub is_stamped: bool,
    /// Each cell names its own column, as in `no2:19.5`.
    pub is_labelled: bool,
}

impl Dialect {
    /// What separates the cells of a line that has been through [`Self::respell`].
    pub fn delimiter(self) -> u8 {
        match self.separator {
            Separator::Byte(byte) => byte,
            _ => NO_SEPARATOR,
        }
    }

    /// Rewrites a line as plain CSV. A terminal's stamp becomes the first cell.
    pub fn respell(self, line: &mut String) {
        if !self.is_stamped && matches!(self.separator, Separator::Byte(_)) {
            return;
        }
        let stamped = split_stamp(line).filter(|_| self.is_stamped);
        let (stamp, rest) = stamped.unwrap_or(("", line));
        let cells = match self.separator {
            Separator::Byte(_) => rest.to_owned(),
            _ => self.cut_at_spaces(rest),
        };
        let delimiter = char::from(self.delimiter());
        let parts = || cells.split(delimiter).map(str::trim);
        let are_names = || {
            !self.is_labelled
                && !parts().any(|cell| starts_as_number(cell) && Kind::of(cell).is_value())
                && parts().any(|cell| Kind::of(cell) == Kind::Text)
        };
        *line = match self.is_stamped {
            false => cells,
            // The stamp of the line of names gives way to a name.
            true if are_names() => match parts().any(|cell| cell.eq_ignore_ascii_case("time")) {
                true => format!("received{delimiter}{cells}"),
                false => format!("time{delimiter}{cells}"),
            },
            true => format!("\"{stamp}\"{delimiter}{cells}"),
        };
    }

    fn cut_at_spaces(self, line: &str) -> String {
        let (mut cut, mut cell_start) = (String::with_capacity(line.len()), 0);
        let (mut is_quoted, mut after_gap) = (false, false);
        for word in line.trim().split([' ', '\t']) {
            if word.is_empty() {
                after_gap = true;
                continue;
            }
            let cell = &cut[cell_start..];
            let continues = match self.separator {
                _ if is_quoted || cell == "#" => true,
                _ if self.is_labelled => split_label(word).is_none(),
                Separator::Gaps => !after_gap,
                Separator::SpacesOutsideTimes => {
                    (word.contains(':') || word.ends_with(['M', 'm']))
                        && cell.len() <= LONGEST_STAMP
                        && Kind::of(cell) == Kind::Date
                        && Kind::of(&format!("{cell} {word}")) == Kind::Date
                }
                _ => false,
            };
            if continues {
                cut.extend((!cut.is_empty()).then_some(' '));
            } else if !cut.is_empty() {
                cut.push(char::from(NO_SEPARATOR));
                cell_start = cut.len();
            }
            cut += word;
            is_quoted ^= word.matches('"').count() % 2 == 1;
            after_gap = false;
        }
        cut
    }
}

/// The stamp and the rest of `11:00:00.000 -> 25.6,43.7` or of `[11:00:00] 25.6,43.7`.
pub(super) fn split_stamp(line: &str) -> Option<(&str, &str)> {
    AFTER_STAMP.iter().find_map(|mark| {
        let (stamp, rest) = line.split_once(mark)?;
        let stamp = stamp.trim_start_matches('[').trim();
        (stamp.len() <= LONGEST_STAMP && stamp.contains(':') && Kind::of(stamp).is_time())
            .then(|| (stamp, rest.trim_start_matches(' ')))
    })
}

/// The name and the value of `no2:19.5` or of `no2 = 19.5`.
pub(super) fn split_label(cell: &str) -> Option<(&str, &str)> {
    let (name, value) = cell.trim_start_matches('>').split_once([':', '='])?;
    let is_name = name.starts_with(char::is_alphabetic) && name.len() <= LONGEST_LABEL;
    // The colon of `Sep 24 07:00` is part of a time.
    let is_time = || name.contains(' ') && Kind::of(cell).is_time();
    (is_name && !is_time()).then(|| (name.trim(), value.trim()))
}
