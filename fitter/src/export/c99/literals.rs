//! Numbers and users' text, as C source that means just what they do.

use mixbound_runtime::format::Word;

/// The least f32 is 2^-149, so none has more places after the point.
const MOST_PLACES: usize = 149;

/// An `int32_t`, or every digit of a `float`. C++ has hexadecimal floats only from C++17.
pub(super) fn number(word: Word, is_fixed_point: bool) -> String {
    match (
        is_fixed_point,
        i32::from_le_bytes(word),
        f32::from_le_bytes(word),
    ) {
        (true, i32::MIN, _) | (false, _, f32::MIN) => "PROBE_LEAST".to_owned(),
        (true, i32::MAX, _) | (false, _, f32::MAX) => "PROBE_MOST".to_owned(),
        (true, count, _) => count.to_string(),
        (false, _, float) => {
            let digits = format!("{float:.MOST_PLACES$}");
            let digits = digits.trim_end_matches('0');
            format!("{digits}{}f", if digits.ends_with('.') { "0" } else { "" })
        }
    }
}

/// Text that cannot end a comment, open one, join two lines, form a trigraph or turn its line around.
pub(super) fn commented(text: &str) -> String {
    let mut safe = String::new();
    for letter in text.chars() {
        let is_plain =
            letter.is_alphanumeric() || matches!(letter, ' '..='~' | '°' | '±' | '‰' | '·');
        let before = safe.chars().next_back().unwrap_or(' ');
        match (before, letter) {
            ('*', '/') | ('/', '*') | ('?', '?') => safe.extend([' ', letter]),
            _ if is_plain && letter != '\\' => safe.push(letter),
            _ => safe += &format!("<U+{:04X}>", u32::from(letter)),
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::{commented, number};

    #[test]
    fn a_float_is_written_with_all_its_digits() {
        let written = |float: f32| number(float.to_le_bytes(), false);
        assert_eq!(written(0.1), "0.100000001490116119384765625f");
        assert_eq!(written(-0.0), "-0.0f");
        assert_eq!(written(1e10), "10000000000.0f");
        assert!(written(f32::from_bits(1)).ends_with("836212158203125f"));
    }

    #[test]
    fn a_comment_keeps_units_and_nothing_that_c_would_act_on() {
        assert_eq!(commented("µg/m³ at 20 °C"), "µg/m³ at 20 °C");
        assert_eq!(
            commented("*/*???/\\\n\u{202e}"),
            "* / *? ? ?/<U+005C><U+000A><U+202E>"
        );
    }
}
