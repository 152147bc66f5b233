//! Turns any names into distinct upper-case identifiers.

use std::collections::HashMap;

/// One per name. They may start with a digit.
///
/// Names that would get the same one all get `_AT_` and their index added, so that code written for
/// either stops compiling and does not quietly take the other.
pub(super) fn identifiers(names: &[&str]) -> Vec<String> {
    let mut identifiers: Vec<String> = names.iter().map(|name| plain(name)).collect();
    // A longer identifier can meet yet another name's, so this repeats. Two with an index never meet.
    loop {
        let mut counts = HashMap::from([(String::new(), 1)]);
        for identifier in &identifiers {
            *counts.entry(identifier.clone()).or_default() += 1;
        }
        if identifiers.iter().all(|identifier| counts[identifier] == 1) {
            return identifiers;
        }
        for (index, identifier) in identifiers.iter_mut().enumerate() {
            if counts[identifier] > 1 {
                *identifier = plain(&format!("{identifier} at {index}"));
            }
        }
    }
}

fn plain(name: &str) -> String {
    let with_digits = |letter: char| match letter {
        '₀'..='₉' => char::from(b'0' + (letter as u32 - '₀' as u32) as u8),
        _ => letter.to_ascii_uppercase(),
    };
    let name: String = name.chars().map(with_digits).collect();
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

#[cfg(test)]
mod tests {
    use super::identifiers;

    #[test]
    fn keeps_letters_and_digits() {
        assert_eq!(
            identifiers(&["inlet.a", " CO₂ [ppm]", "2nd", "温度"]),
            ["INLET_A", "CO2_PPM", "2ND", "AT_3"]
        );
    }

    #[test]
    fn no_name_keeps_an_identifier_that_another_would_get() {
        assert_eq!(
            identifiers(&["a.b", "A b", "a_b_at_1", "c"]),
            ["A_B_AT_0", "A_B_AT_1_AT_1", "A_B_AT_1_AT_2", "C"]
        );
    }
}
