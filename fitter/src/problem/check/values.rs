//! Checks of single numbers, names, and values that go by component.

use std::collections::{HashMap, HashSet};

use super::limits::{self, LARGEST_NUMBER, SMALLEST_SIZE};
use super::{Annotate, Checked, Fault, refuse};
use crate::problem::builder::{ByComponent, Entries};

/// Also turns -0 into 0, so that equal problems have equal bits.
pub fn finite(value: f64) -> Checked<f64> {
    if value.abs() <= LARGEST_NUMBER {
        Ok(value + 0.0)
    } else if value.is_finite() {
        let message = format!("{value:e} is too large: the limit is {LARGEST_NUMBER:e}");
        refuse(message).cure("choose a larger unit")
    } else {
        refuse(format!("this must be a finite number, not {value}"))
    }
}

/// A number that others are divided by, so that it is 0 or not minute.
pub fn coefficient(value: f64) -> Checked<f64> {
    if value != 0.0 && value.abs() < SMALLEST_SIZE {
        let message = format!("{value:e} is too small: the limit is {SMALLEST_SIZE:e}");
        return refuse(message).cure("write 0, or choose a smaller unit");
    }
    finite(value)
}

pub fn not_negative(value: f64) -> Checked<f64> {
    if value < 0.0 {
        let message = format!("this cannot be negative, but is {value}");
        return refuse(message).cure("give the size alone, without a sign");
    }
    coefficient(value)
}

pub fn positive(value: f64) -> Checked<f64> {
    if value <= 0.0 {
        return refuse(format!("this must be above 0, but is {value}"));
    }
    coefficient(value)
}

pub fn interval([from, to]: [f64; 2]) -> Checked<[f64; 2]> {
    let ends = [finite(from).under(0)?, finite(to).under(1)?];
    if from >= to {
        let message = format!("the first end, {from}, must be below the second, {to}");
        return refuse(message);
    }
    coefficient(to - from)?;
    Ok(ends)
}

/// A range whose ends may meet.
pub fn number_or_range(&[low, high]: &[f64; 2]) -> Checked<[f64; 2]> {
    if low > high {
        let message = format!("the first end, {low}, cannot be above the second, {high}");
        return refuse(message).cure("write the lower one first");
    }
    Ok([coefficient(low)?, coefficient(high)?])
}

/// A range whose ends may be infinite.
pub fn open_range(&[low, high]: &[f64; 2]) -> Checked<[f64; 2]> {
    match (low, high) {
        (f64::NEG_INFINITY, f64::INFINITY) => Ok([low, high]),
        (f64::NEG_INFINITY, _) => Ok([low, finite(high).under(1)?]),
        (_, f64::INFINITY) => Ok([finite(low).under(0)?, high]),
        _ => interval([low, high]),
    }
}

/// Checks every item of a list.
pub fn each<'a, T, U>(
    items: &'a [T],
    mut check: impl FnMut(&'a T) -> Checked<U>,
) -> Checked<Vec<U>> {
    let checked = |(index, item)| check(item).under(index);
    items.iter().enumerate().map(checked).collect()
}

/// A check of one number, which gives it back.
pub type Check = fn(f64) -> Checked<f64>;

/// A list with one number per `what`.
pub fn list(values: &[f64], count: usize, what: &str, check: Check) -> Checked<Vec<f64>> {
    if values.len() != count {
        let given = values.len();
        return refuse(format!(
            "this needs one number per {what}, which makes {count}, but has {given}"
        ));
    }
    each(values, |&value| check(value))
}

/// Like [`list`], but one number may stand for all.
pub fn one_or_list(values: &[f64], count: usize, what: &str, check: Check) -> Checked<Vec<f64>> {
    match values {
        [only] => Ok(vec![check(*only)?; count]),
        _ => list(values, count, what, check),
    }
}

pub fn name(text: &str) -> Checked<()> {
    limits::NAME_BYTES.check(text.len())?;
    if text.trim().is_empty() {
        return refuse("a name cannot be empty");
    }
    if text.chars().any(char::is_control) {
        return refuse("a name cannot hold a line break, a tab or another control character");
    }
    Ok(())
}

/// The vector of `size` entries with a 1 at `index`.
pub fn unit_vector(size: usize, index: usize) -> Vec<f64> {
    (0..size).map(|other| f64::from(other == index)).collect()
}

/// Names that must differ from each other.
#[derive(Default)]
pub struct UsedNames(HashSet<String>);

impl UsedNames {
    pub fn claim(&mut self, name: &str) -> Checked<()> {
        if self.0.insert(name.to_owned()) {
            return Ok(());
        }
        refuse(format!("the name `{name}` is used twice")).cure("rename one of the two")
    }
}

/// The names that a table's keys are among: the components, or else the outputs.
pub struct Components<'a> {
    noun: &'static str,
    pub names: &'a [String],
    indices: HashMap<&'a str, usize>,
}

impl<'a> Components<'a> {
    pub fn new(names: &'a [String]) -> Checked<Self> {
        if names.is_empty() {
            return refuse("the problem has no components")
                .cure("name at least one, as in components = [\"oxygen\"]");
        }
        limits::COMPONENTS.check(names.len())?;
        let mut used = UsedNames::default();
        each(names, |text| name(text).and_then(|()| used.claim(text)))?;
        Ok(Self::called("component", names))
    }

    /// For names that have been checked.
    pub fn called(noun: &'static str, names: &'a [String]) -> Self {
        let indices = names.iter().map(String::as_str).zip(0..).collect();
        Self {
            noun,
            names,
            indices,
        }
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    pub fn index(&self, name: &str) -> Checked<usize> {
        let unknown = || Fault::unknown(self.noun, name, self.names.iter().map(String::as_str));
        self.indices.get(name).copied().ok_or_else(unknown)
    }

    /// The indices of a list of components, in its order.
    pub fn indices(&self, names: &[String]) -> Checked<Vec<usize>> {
        if names.is_empty() {
            return refuse("this needs at least one component");
        }
        let mut used = UsedNames::default();
        let once = |name: &String| used.claim(name).and_then(|()| self.index(name));
        each(names, once)
    }

    /// One weight per component, not all of them 0.
    pub fn weights(&self, entries: &[(String, f64)]) -> Checked<Vec<f64>> {
        self.check_table(entries, |&weight| coefficient(weight))?;
        let mut weights = vec![0.0; self.count()];
        for (name, weight) in entries {
            weights[self.index(name)?] = weight + 0.0;
        }
        if weights.iter().all(|&weight| weight == 0.0) {
            return refuse("every weight is 0").cure("give some component a weight");
        }
        Ok(weights)
    }

    /// The lowest and the highest weight of each component.
    pub fn ranges(&self, entries: &[(String, [f64; 2])]) -> Checked<Vec<[f64; 2]>> {
        self.check_table(entries, number_or_range)?;
        let middle = |(name, [low, high]): &(String, [f64; 2])| (name.clone(), low.midpoint(*high));
        self.weights(&entries.iter().map(middle).collect::<Vec<_>>())?;
        let mut ranges = vec![[0.0; 2]; self.count()];
        for (name, ends) in entries {
            ranges[self.index(name)?] = number_or_range(ends)?;
        }
        Ok(ranges)
    }

    /// The weights of one component alone.
    pub fn only(&self, index: usize) -> Vec<f64> {
        unit_vector(self.count(), index)
    }

    fn check_table<T, U>(
        &self,
        entries: &[(String, T)],
        check: impl Fn(&T) -> Checked<U>,
    ) -> Checked<()> {
        let mut used = UsedNames::default();
        for (name, value) in entries {
            let known = self.index(name).and_then(|_| used.claim(name));
            known.and_then(|()| check(value)).under(name.as_str())?;
        }
        Ok(())
    }

    pub fn check_entries<T, U>(
        &self,
        values: &ByComponent<T>,
        check: impl Fn(&T) -> Checked<U>,
    ) -> Checked<()> {
        match &values.0 {
            Entries::Same(value) => check(value).map(drop),
            Entries::Each(entries) => self.check_table(entries, check),
        }
    }

    pub fn entry<'v, T>(&self, values: &'v ByComponent<T>, index: usize) -> Option<&'v T> {
        match &values.0 {
            Entries::Same(value) => Some(value),
            Entries::Each(entries) => (entries.iter())
                .find_map(|(name, value)| (*name == self.names[index]).then_some(value)),
        }
    }

    pub fn missing<T>(&self, index: usize) -> Checked<T> {
        let name = &self.names[index];
        refuse(format!("the table has no value for `{name}`"))
            .cure(format!("add it, or give one value for all {}s", self.noun))
    }

    /// A value for every component.
    pub fn all<T: Copy>(
        &self,
        values: &ByComponent<T>,
        check: fn(T) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        self.check_entries(values, |&value| check(value))?;
        let of = |index| match self.entry(values, index) {
            Some(&value) => check(value),
            None => self.missing(index),
        };
        (0..self.count()).map(of).collect()
    }
}
