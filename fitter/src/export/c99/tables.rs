//! The map's numbers as tables in C, each beside the name of what it belongs to.

use std::collections::BTreeMap;

use mixbound_runtime::Number;
use mixbound_runtime::format::{Learned, WIDTH_BITS, Word};

use super::literals::number;
use super::numbers::{Numbers, Ranges, Row, Section, Side};
use super::template::Names;
use crate::Map;
use crate::export::identifiers::identifiers;
use crate::export::name_lists;

/// Identifiers come from users' names, so they are put in after the rest has been renamed.
pub(super) struct Tables<'a> {
    map: &'a Map,
    names: Names<'a>,
    /// The macro for the index of each input and derived input, and for that of each output.
    macros: [Vec<String>; 2],
    index_type: &'static str,
    has_blocks: bool,
}

impl<'a> Tables<'a> {
    pub fn new(map: &'a Map, names: Names<'a>, numbers: &Numbers) -> Self {
        let macros_of = |(side, list): (&str, Vec<&str>)| {
            let prefix = names.renamed(&format!("PROBE_{}_", side.to_ascii_uppercase()));
            Vec::from_iter(identifiers(&list).iter().map(|it| format!("{prefix}{it}")))
        };
        let mut macros = name_lists(map).map(macros_of);
        let derived = map.derived().iter().map(|it| &*it.name).collect();
        macros[Side::Input as usize].extend(macros_of(("derived", derived)));
        Self {
            map,
            names,
            macros,
            index_type: super::index_type(map, numbers),
            has_blocks: super::has_blocks(map, numbers),
        }
    }

    fn index(&self, side: Side, index: usize) -> &str {
        &self.macros[side as usize][index]
    }

    fn number(&self, word: Word) -> String {
        self.names.renamed(&number(word, self.map.is_fixed_point()))
    }

    /// `entries` are whole lines, without their indent.
    fn table(&self, kind: &str, name: &str, entries: impl Iterator<Item = String>) -> String {
        let opening = format!("static const {kind} probe_{name}[] PROBE_IN_FLASH = {{\n");
        let entries: String = entries.map(|entry| format!("    {entry}\n")).collect();
        self.names.renamed(&opening) + &entries + "};"
    }

    pub fn derived_indices(&self) -> String {
        let all = self.macros[Side::Input as usize].iter().enumerate();
        let derived = all.skip(self.map.inputs().len());
        Vec::from_iter(derived.map(|(index, name)| format!("#define {name} {index}"))).join("\n")
    }

    pub fn ranges(&self, ranges: &Ranges) -> String {
        let entry = |&(subject, ends): &(usize, [Word; 2])| {
            let [least, most] = ends.map(|end| self.number(end));
            let subject = self.index(ranges.subjects, subject);
            format!("/* {subject} */ {{{least}, {most}}},")
        };
        self.table("probe_range", ranges.name, ranges.entries.iter().map(entry))
    }

    /// Each row's indices and weights, and then the rows. Rows with the same indices share them.
    pub fn section(&self, section: &Section) -> String {
        let (name, count) = (section.name, section.rows.len());
        let count = format!("#define PROBE_{}_ROWS {count}", name.to_ascii_uppercase());
        let (mut tables, mut entries) = (vec![self.names.renamed(&count)], Vec::new());
        let index =
            |&(index, _): &(usize, Word)| format!("{},", self.index(section.indices, index));
        let weight = |&(index, weight): &(usize, Word)| {
            let index = self.index(section.indices, index);
            format!("/* {index} */ {},", self.number(weight))
        };
        let mut first_with = BTreeMap::new();
        for (place, row) in section.rows.iter().enumerate() {
            if row.terms.is_empty() {
                entries.push(self.row(section, row, "0, 0"));
                continue;
            }
            let indices = Vec::from_iter(row.terms.iter().map(|term| term.0));
            let first = *first_with.entry(indices).or_insert(place);
            let (indices, weights) = (format!("{name}_{first}_indices"), format!("{name}_{place}"));
            if first == place {
                tables.push(self.table(self.index_type, &indices, row.terms.iter().map(index)));
            }
            let kind = super::number_type(self.map);
            tables.push(self.table(kind, &weights, row.terms.iter().map(weight)));
            entries.push(self.row(section, row, &format!("probe_{indices}, probe_{weights}")));
        }
        tables.push(self.table("probe_row", &format!("{name}_rows"), entries.into_iter()));
        tables.join("\n")
    }

    /// `terms` names the tables of the row's indices and weights.
    fn row(&self, section: &Section, row: &Row, terms: &str) -> String {
        let mut fields = vec![row.role.clone(), row.terms.len().to_string()];
        fields.extend(self.has_blocks.then(|| row.blocks().to_string()));
        fields.extend(
            self.map
                .is_fixed_point()
                .then(|| format!("/* shift */ {}", row.shift)),
        );
        fields.push(terms.to_owned());
        let fields = self.names.renamed(&fields.join(", "));
        let subject = self.index(section.subjects, row.subject);
        let [offset, bound] = [row.offset, row.bound].map(|word| self.number(word));
        format!("{{{subject}, {fields},\n     /* offset */ {offset}, /* bound */ {bound}}},")
    }

    /// What `mixbound_runtime::Drift::new` takes from the map. `None` if a number is lacking.
    pub fn drift<N: Number>(
        &self,
        device: mixbound_runtime::Map<'_, N>,
        learned: &Learned<'_>,
    ) -> Option<String> {
        let entry = |output: usize| {
            let rmse = match N::from_word(learned.outputs.get(output)?[0]) {
                known if known > N::default() => known,
                _ => device.bound(output)?.scaled((1 << WIDTH_BITS) / 3),
            };
            let (name, digits) = (
                self.index(Side::Output, output),
                self.number(rmse.to_word()),
            );
            (!rmse.is_unlimited()).then(|| format!("/* {name} */ {digits},"))
        };
        let entries: Option<Vec<String>> = (0..device.outputs()).map(entry).collect();
        let [hit, miss] = learned.width_factors.map(i32::from_le_bytes);
        let checksum = u32::from_le_bytes(*device.bytes().last_chunk()?);
        let constants = format!(
            "#define PROBE_AFTER_HIT {hit}\n#define PROBE_AFTER_MISS {miss}\n\
             #define PROBE_MAP_CHECKSUM {checksum:#010x}u\n"
        );
        let kind = super::number_type(self.map);
        Some(self.names.renamed(&constants) + &self.table(kind, "rmse", entries?.into_iter()))
    }
}
