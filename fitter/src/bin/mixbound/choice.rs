//! Flags that take one of a few words, for the library's enums, which know nothing of clap.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// A word that a flag takes, with its line of help.
pub fn word(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

/// Parses each of the words to the value beside it.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(T, PossibleValue); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.clone().map(|(_, word)| word)).try_map(move |text| {
        let chosen = choices.iter().find(|(_, word)| word.matches(&text, false));
        chosen
            .map(|&(value, _)| value)
            .ok_or("there is no such choice")
    })
}
