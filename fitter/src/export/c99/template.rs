//! Fills in the C source of `parts/`, which is written for a map named `probe`.
//!
//! A conditional on a name that starts with `MAP_` is decided here, so a header holds only the code
//! that its map needs. A word that starts with `$` is a blank.

use std::collections::BTreeMap;

/// What a header's names start with.
#[derive(Clone, Copy)]
pub(super) struct Names<'a>(pub &'a str);

impl Names<'_> {
    /// Source that holds no user's text, with the map's name in the place of `probe`.
    pub fn renamed(self, source: &str) -> String {
        let (lower, upper) = (format!("{}_", self.0), self.0.to_ascii_uppercase());
        // In one pass, as the name may itself hold either spelling.
        let pieces = source.split("PROBE_");
        let pieces: Vec<String> = pieces.map(|it| it.replace("probe_", &lower)).collect();
        pieces.join(&format!("{upper}_"))
    }
}

pub(super) struct Template<'a> {
    pub names: Names<'a>,
    /// The names that are true, without the `MAP_`.
    pub conditions: Vec<String>,
    /// By name, without the `$`. They are put in as they are, so they may hold users' text.
    pub blanks: BTreeMap<String, String>,
}

impl Template<'_> {
    pub fn fill(&self, part: &str) -> String {
        let with_blank = |piece: &str| {
            let is_of_name = |letter: char| letter.is_ascii_lowercase() || letter == '_';
            let rest = piece.trim_start_matches(is_of_name);
            self.blanks[&piece[..piece.len() - rest.len()]].clone() + &self.names.renamed(rest)
        };
        let fill_line = |line: &str| {
            let mut pieces = line.split('$');
            let start = self.names.renamed(pieces.next()?);
            let filled = start + &String::from_iter(pieces.map(with_blank));
            let was_only_a_blank = filled.trim().is_empty() && !line.is_empty();
            (!was_only_a_blank).then_some(filled + "\n")
        };
        self.chosen_lines(part).filter_map(fill_line).collect()
    }

    fn chosen_lines<'a>(&self, part: &'a str) -> impl Iterator<Item = &'a str> {
        // For each open conditional whether its lines are kept, or `None` if it is the compiler's.
        let mut open: Vec<Option<bool>> = Vec::new();
        part.lines().filter(move |line| {
            let is_ours = if line.starts_with("#if") {
                let name = line.strip_prefix("#if MAP_");
                open.push(name.map(|name| self.conditions.iter().any(|it| it == name)));
                name.is_some()
            } else if let ("#else", Some(Some(is_kept))) = (*line, open.last_mut()) {
                *is_kept = !*is_kept;
                true
            } else {
                *line == "#endif" && open.pop().flatten().is_some()
            };
            !is_ours && !open.contains(&Some(false))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Names, Template};

    #[test]
    fn decides_its_own_conditionals_and_leaves_the_compilers() {
        let template = Template {
            names: Names("PROBE_probe"),
            conditions: vec!["A".to_owned()],
            blanks: [("x", "probe_$y"), ("y", "")]
                .map(|(blank, text)| (blank.to_owned(), text.to_owned()))
                .into(),
        };
        let part = "#if MAP_B\n#ifdef C\nb\n#else\n#endif\n#else\n#if MAP_A\n$x probe_x\n  $y\n\n\
                    #endif\n#if C\n#else\nPROBE_Z\n#endif\n#endif\n";
        let expected = "probe_$y PROBE_probe_x\n\n#if C\n#else\nPROBE_PROBE_Z\n#endif\n";
        assert_eq!(template.fill(part), expected);
    }
}
