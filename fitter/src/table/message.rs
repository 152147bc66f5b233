//! Users' text inside messages.

use itertools::Itertools;

/// A user's text for a message: in quotes, short, and with no control character.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut characters = text.chars();
    let shown: String = characters.by_ref().take(LONGEST).collect();
    let more = characters.next().map_or("", |_| "…");
    format!("`{}{more}`", shown.replace(char::is_control, "\u{fffd}"))
}

/// The first few of a user's names, for a message.
pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 12;
    let mut names = names.into_iter().fuse().map(|name| quoted(name.as_ref()));
    let shown = names.by_ref().take(MOST).join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
