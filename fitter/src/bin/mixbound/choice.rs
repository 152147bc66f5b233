//! Flags that take one of a few words, for the library's enums, which know nothing of clap.
//!
//! The lists here also serve the Python package's keywords.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use mixbound::{AlarmChecks, DateOrder, DecimalMark, Family, Stamp};

/// A value, and the word that stands for it.
pub type Choice<T> = (T, PossibleValue);

/// A word that a flag takes, with its line of help.
pub fn word(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

/// The value beside this word, or else the cure.
pub fn choose<T: Copy>(text: &str, choices: &[Choice<T>]) -> Result<T, String> {
    let chosen = choices.iter().find(|(_, word)| word.matches(text, false));
    chosen.map(|&(value, _)| value).ok_or_else(|| {
        let words = Vec::from_iter(choices.iter().map(|(_, word)| word.get_name()));
        format!("give one of {}", words.join(", "))
    })
}

/// A parser whose words the flag's help lists.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [Choice<T>; N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.clone().map(|(_, word)| word))
        .try_map(move |text| choose(&text, &choices))
}

pub fn date_orders() -> [Choice<DateOrder>; 3] {
    [
        (DateOrder::Dmy, "dmy".into()),
        (DateOrder::Mdy, "mdy".into()),
        (DateOrder::Ymd, "ymd".into()),
    ]
}

pub fn decimal_marks() -> [Choice<DecimalMark>; 2] {
    [
        (DecimalMark::Point, "point".into()),
        (DecimalMark::Comma, "comma".into()),
    ]
}

pub fn stamps() -> [Choice<Stamp>; 3] {
    [
        (Stamp::Start, "start".into()),
        (Stamp::Middle, "middle".into()),
        (Stamp::End, "end".into()),
    ]
}

pub fn families() -> [Choice<Family>; 4] {
    [
        (
            Family::Operator,
            word(
                "operator",
                "Limits on weighted sums, learned by regression or kriging",
            ),
        ),
        (
            Family::Lipschitz,
            word("lipschitz", "A largest rate of change"),
        ),
        (
            Family::Continuous,
            word("continuous", "A trend and a tolerance"),
        ),
        (
            Family::Hilbert,
            word("hilbert", "A trend and a smooth part"),
        ),
    ]
}

pub fn alarms() -> [Choice<AlarmChecks>; 4] {
    [
        (
            AlarmChecks::Auto,
            word(
                "auto",
                "`full` for up to 64 inputs, and `relations` for more",
            ),
        ),
        (
            AlarmChecks::Full,
            word("full", "Each reading against what the others predict of it"),
        ),
        (
            AlarmChecks::Relations,
            word(
                "relations",
                "Only the readings at one place against each other and the relations",
            ),
        ),
        (AlarmChecks::Off, word("off", "None")),
    ]
}
