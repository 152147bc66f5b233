//! Decides which of a surveyed file's columns are measurements, and names its series.

use super::clock::Clock;
use super::clock_choice::{Clocks, looks_like_time};
use super::csv_file::CsvFile;
use super::header::has_word;
use super::kind::Kind;
use super::message::{listed, quoted};
use super::part::{Role, Series};
use super::quality::{Quality, is_named_like_flags};
use super::stations::{VALUE_NAMES, is_named_like_labels};
use super::survey::Survey;
use itertools::{Itertools, iproduct};

const TEXT: &str = "text";
const FLAGS: &str = "quality flags";
const UNREADABLE_TIMES: &str = "like times, but in no known spelling";
const REPEATED: &str = "a name that comes twice";

/// All that is known of a file's columns.
pub(super) struct Evidence<'a> {
    pub table: &'a CsvFile,
    pub survey: &'a Survey,
    pub clocks: &'a Clocks,
    pub clock: Option<&'a Clock>,
    pub quality: &'a Quality,
    /// The one column of values that the user named.
    pub value: Option<usize>,
}

/// A series, and the station and the column that hold it.
pub(super) type Located = (Series, [usize; 2]);

impl Evidence<'_> {
    /// One per column.
    pub fn roles(&self) -> Vec<Role> {
        let names = &self.table.header.names;
        let uses = names.iter().counts();
        let role = |column: usize| self.role(column, uses[&names[column]] > 1);
        let mut roles = (0..names.len()).map(role).collect_vec();
        if self.survey.key.is_empty() {
            return roles;
        }
        // Beside a station's values, a file may give its codes and the row's number.
        let is_value = |column| roles[column] == Role::Measurement && self.varies(column);
        let has_values =
            (0..roles.len()).any(|column| is_value(column) && !self.counts_rows(column));
        for (column, role) in roles.iter_mut().enumerate() {
            *role = match self.value {
                Some(value) if value == column => Role::Measurement,
                _ if *role != Role::Measurement => *role,
                Some(_) => Role::Doubtful("not the value"),
                None if has_values && !self.varies(column) => {
                    Role::Doubtful("constant in each series")
                }
                None if has_values && self.counts_rows(column) => {
                    Role::Doubtful("counting the rows")
                }
                None => Role::Measurement,
            };
        }
        roles
    }

    fn role(&self, column: usize, is_repeated: bool) -> Role {
        let (table, name) = (self.table, &self.table.header.names[column]);
        let numbers = self.survey.sum(column, |it| it.numbers.count);
        let texts = self.survey.sum(column, |it| it.texts);
        let is_numeric = table.kinds[column].is_numeric()
            || (numbers > 0 && (numbers >= texts || has_word(name, VALUE_NAMES)));
        Role::Doubtful(match () {
            _ if self.clock.is_some_and(|clock| clock.uses(column)) => return Role::Incidental,
            _ if self.survey.key.contains(&column) => return Role::Incidental,
            _ if self.clocks.holds_time(table, column) => "another clock",
            _ if name.is_empty() && numbers + texts == 0 => return Role::Incidental,
            _ if name.is_empty() => "no name",
            _ if self.quality.uses(column) || is_named_like_flags(name) => FLAGS,
            _ if numbers + texts == 0 => "empty",
            _ if !is_numeric && looks_like_time(table, column) => UNREADABLE_TIMES,
            _ if !is_numeric => TEXT,
            // A map finds its columns by name.
            _ if is_repeated => REPEATED,
            _ => return Role::Measurement,
        })
    }

    /// Within some station.
    fn varies(&self, column: usize) -> bool {
        self.survey.sum(column, |it| it.varies.into()) > 0
    }

    fn counts_rows(&self, column: usize) -> bool {
        let numbers = self
            .table
            .head_cells(column)
            .map(|cell| cell.parse::<u64>().ok());
        let mut steps = numbers
            .tuple_windows()
            .map(|(before, after)| after?.checked_sub(before?));
        self.table.head.len() > 3 && steps.all(|step| step == Some(1))
    }

    /// Each column is a series. Where all rows are of one station, its name finds them too.
    pub fn series_by_column(&self, roles: &[Role]) -> Vec<Located> {
        let (names, fillings) = (&self.table.header.names, &self.survey.stations[0].columns);
        let is_label = |&column: &usize| {
            self.table.kinds[column] == Kind::Text
                && is_named_like_labels(&names[column])
                && !fillings[column].varies
        };
        let labels = (0..names.len())
            .filter(is_label)
            .map(|it| &fillings[it].first);
        let labels = labels.take(8).collect_vec();
        let main = self.main_value(roles);
        let series = |(column, name): (usize, &String)| {
            let full = labels.iter().map(|label| format!("{label}.{name}"));
            let bare = labels
                .iter()
                .filter(|_| main == Some(column))
                .map(|&it| it.clone());
            let series = Series {
                name: name.clone(),
                aliases: full.chain(bare).collect(),
                role: roles[column],
                varies: fillings[column].varies,
                rhythm: fillings[column].numbers.clone(),
            };
            (series, [0, column])
        };
        names.iter().enumerate().map(series).collect()
    }

    /// Series are named `station.column`, or by the station alone if each has one measurement.
    pub fn series_by_station(&self, roles: &[Role]) -> Vec<Located> {
        let (names, survey) = (&self.table.header.names, self.survey);
        let measured = roles
            .iter()
            .positions(|&role| role == Role::Measurement)
            .collect_vec();
        let is_spare = |&column: &usize| {
            matches!(roles[column], Role::Doubtful(why) if why != TEXT && why != UNREADABLE_TIMES)
                && !self.table.kinds[column].is_time()
                && self.value.is_none()
        };
        let spare = (0..roles.len()).filter(is_spare).collect_vec();
        let main = self.main_value(roles);
        let series = |(station, &column): (usize, &usize)| {
            let (label, filling) = (
                &survey.labels.names[station],
                &survey.stations[station].columns[column],
            );
            let mut spellings = vec![format!("{label}.{}", names[column])];
            if main == Some(column) {
                spellings.insert(usize::from(measured.len() > 1), label.clone());
            }
            let mut rhythm = survey.stations[station].rhythm.clone();
            rhythm.count = filling.numbers.count;
            let series = Series {
                name: spellings.remove(0),
                aliases: spellings,
                role: match roles[column] {
                    Role::Measurement if rhythm.count == 0 => Role::Doubtful("no numbers"),
                    Role::Measurement => Role::Measurement,
                    _ => Role::Incidental,
                },
                varies: filling.varies,
                rhythm,
            };
            (series, [station, column])
        };
        let stations = || 0..survey.stations.len();
        let pairs = iproduct!(stations(), &measured).chain(iproduct!(stations(), &spare));
        pairs.map(series).collect()
    }

    /// The column that a station's bare name stands for.
    fn main_value(&self, roles: &[Role]) -> Option<usize> {
        let measured = || roles.iter().positions(|&role| role == Role::Measurement);
        let is_named = |&column: &usize| has_word(&self.table.header.names[column], VALUE_NAMES);
        measured()
            .exactly_one()
            .ok()
            .or_else(|| measured().filter(is_named).exactly_one().ok())
    }

    /// Columns that are left out, though the user may need them.
    pub fn warnings(&self, roles: &[Role]) -> Vec<String> {
        let names = &self.table.header.names;
        let varying = |why| {
            let columns = roles
                .iter()
                .positions(move |&role| role == Role::Doubtful(why));
            columns.filter(|&column| self.varies(column) && !self.quality.uses(column))
        };
        let mut warnings = Vec::new();
        if let Some(column) = varying(FLAGS).next() {
            let values = self.table.head_cells(column).counts().into_iter();
            let usual = values
                .map(|(value, count)| (count, value))
                .max()
                .unwrap_or_default()
                .1;
            let rule = quoted(&format!("{}={usual}", names[column])).replace('`', "'");
            warnings.push(format!(
                "{} varies, and rows are used whatever it says. To keep only the usual ones, pass \
                 option `quality` {rule}",
                quoted(&names[column])
            ));
        }
        for (why, advice) in [
            (
                REPEATED,
                "several columns have this name, so none is used; rename them",
            ),
            (
                UNREADABLE_TIMES,
                "it looks like times but cannot be read, so it is not used",
            ),
            ("no name", "a column with no name is not used; give it one"),
        ] {
            let name = |column: usize| match names[column].as_str() {
                "" => format!("column {}", column + 1),
                name => name.to_owned(),
            };
            let is_lost =
                |&column: &usize| why != "no name" || self.table.kinds[column].is_numeric();
            let found = listed(varying(why).filter(is_lost).map(name).unique());
            warnings.extend((!found.is_empty()).then(|| format!("{found}: {advice}")));
        }
        warnings.extend(self.strays());
        warnings
    }

    /// Names the stations that have one row where others have many, as a misspelt name does.
    fn strays(&self) -> Option<String> {
        let counts = || {
            self.survey
                .stations
                .iter()
                .map(|station| station.rhythm.count)
        };
        let once = counts().positions(|count| count == 1);
        let labels = listed(once.filter_map(|station| self.survey.labels.names.get(station)));
        (!labels.is_empty() && counts().any(|count| count >= 5))
            .then(|| format!("only one row is of station {labels}; check the spelling"))
    }
}
