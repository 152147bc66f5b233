//! From one sensor or target to its numbers: one per place and channel.

use std::iter::zip;

use itertools::Itertools;

use super::limits::{self, Limit};
use super::values::{self, Components, UsedNames, each};
use super::{Annotate, Checked, Setting, refuse, sites};
use crate::problem::builder::{self, ByComponent, Entries, Mix, Selection, Subject, Where};
use crate::problem::{Quantity, Region, Term};

/// What is read at each of a table's places.
pub struct Channel<'a> {
    pub subject: &'a Subject,
    pub components: &'a Components<'a>,
    /// Present if it is one component, with weight 1.
    pub component: Option<usize>,
    /// Whether the table has one channel per component, named after it.
    pub expanded: bool,
    weights: Weights,
}

/// The lowest and the highest of each component.
type Weights = Vec<[f64; 2]>;

/// One of a table's places, or its one sum.
pub struct Site {
    pub name: String,
    parts: Vec<Part>,
}

struct Part {
    region: Region,
    factor: f64,
    own_weights: Option<Weights>,
}

/// Expands the sensors' tables, or the targets'.
pub struct Expander {
    mix_key: &'static str,
    limit: Limit,
    table_names: UsedNames,
    /// How much the tables so far have made, to refuse too much before it is made.
    numbers: usize,
    weights: usize,
}

impl Expander {
    pub fn new(mix_key: &'static str, limit: Limit) -> Self {
        Self {
            mix_key,
            limit,
            table_names: UsedNames::default(),
            numbers: 0,
            weights: 0,
        }
    }

    /// A table's places and channels.
    pub fn expand<'a>(
        &mut self,
        subject: &'a Subject,
        setting: &Setting<'a>,
    ) -> Checked<(Vec<Site>, Vec<Channel<'a>>)> {
        let (components, key) = (setting.components, self.mix_key);
        values::name(&subject.name).under("name")?;
        setting.domain.admits(&subject.location)?;
        let sites = self.sites(subject, setting).under(subject.location.key())?;
        let parts = || sites.iter().flat_map(|site| &site.parts);
        let own_mixes = parts().filter(|part| part.own_weights.is_some()).count();
        let (mixes, expanded) = match &subject.mix {
            None if own_mixes == parts().count() => (vec![Vec::new()], false),
            mix => self.mixes(mix.as_ref(), setting).under(key)?,
        };
        if own_mixes > 0 && expanded {
            let message =
                format!("some terms have their own `{key}`, so the others need a single one");
            let cure = format!("give every term a `{key}`");
            return refuse(message).cure(cure).under("terms");
        }
        self.numbers += sites.len() * mixes.len();
        self.weights += parts().count() * mixes.len() * components.count();
        self.limit.check(self.numbers)?;
        limits::TERM_WEIGHTS.check(self.weights)?;
        self.table_names.claim(&subject.name).under("name")?;
        let channel = |weights: Weights| {
            let one = weights.iter().position(|&weight| weight == [1.0; 2]);
            Channel {
                subject,
                components,
                component: one.filter(|&index| weights == only(components, index)),
                expanded,
                weights,
            }
        };
        Ok((sites, mixes.into_iter().map(channel).collect()))
    }

    fn sites(&self, subject: &Subject, setting: &Setting) -> Checked<Vec<Site>> {
        let (name, domain) = (subject.name.clone(), &setting.domain);
        let numbered = |regions: Vec<Region>| {
            let names = (1..).map(|number| format!("{name}_{number}"));
            names.zip(regions).collect()
        };
        let places = match &subject.location {
            Where::None => vec![(name, Region::default())],
            Where::At(place) => vec![(name, domain.point(place)?)],
            Where::Over(sides) => vec![(name, domain.mean(sides)?)],
            Where::Terms(terms) if terms.is_empty() => Vec::new(),
            Where::Terms(terms) => {
                limits::TERMS.check(terms.len())?;
                let parts = each(terms, |term| self.part(term, setting))?;
                return Ok(vec![Site { name, parts }]);
            }
            Where::Places(places) => {
                self.limit.check(places.len())?;
                numbered(each(places, |place| domain.point(place))?)
            }
            Where::Grid(grid) | Where::Window(grid) => numbered(domain.spread(grid, self.limit)?),
            Where::Sites(path) => sites::read(&setting.origin.folder().join(path), domain)?,
        };
        if places.is_empty() {
            return refuse("this lists nothing");
        }
        Ok(places.into_iter().map(Site::of_place).collect())
    }

    fn part(&self, term: &builder::Term, setting: &Setting) -> Checked<Part> {
        let region = match &term.location {
            Where::At(place) => setting.domain.point(place),
            Where::Over(sides) => setting.domain.mean(sides),
            _ => refuse("a term is `at` a place or `over` an interval"),
        };
        let weights = |mix| match self.mixes(Some(mix), setting)? {
            (mut only, false) => Ok(only.remove(0)),
            _ => refuse("a term takes one component or a table of weights, not a list"),
        };
        let own_weights = term.mix.as_ref().map(weights).transpose();
        Ok(Part {
            region: region.under(term.location.key())?,
            factor: values::coefficient(term.weight).under("weight")?,
            own_weights: own_weights.under(self.mix_key)?,
        })
    }

    /// The weights of each channel, and whether there is one channel per component.
    fn mixes(&self, mix: Option<&Mix>, setting: &Setting) -> Checked<(Vec<Weights>, bool)> {
        let (components, single) = (setting.components, |weights| Ok((vec![weights], false)));
        let indices = match mix.map(|mix| &mix.0) {
            None => (0..components.count()).collect(),
            Some(Selection::Each(names)) => components.indices(names)?,
            Some(Selection::One(name)) => return single(only(components, components.index(name)?)),
            Some(Selection::Weighted(entries)) => {
                let weights = components.ranges(entries)?;
                for (name, _) in entries.iter().filter(|(_, [low, high])| low < high) {
                    self.allow_range(name, setting).under(name.as_str())?;
                }
                return single(weights);
            }
        };
        let indices = indices.into_iter().sorted();
        Ok((indices.map(|index| only(components, index)).collect(), true))
    }

    /// Below zero a range's ends would change places, and the readings would form no convex set.
    fn allow_range(&self, name: &str, setting: &Setting) -> Checked<()> {
        if self.mix_key != "measures" {
            return refuse("a target's weight is one number: only a sensor's can be a range");
        }
        if setting.component_limits[setting.components.index(name)?][0] >= 0.0 {
            return Ok(());
        }
        refuse(format!("a range of sensitivity needs a component that cannot be negative, and `{name}` can"))
            .cure("give it `limits` from 0 in [model]. Count one such as a temperature from its lowest value, and move the rest into `baseline`")
    }
}

impl Site {
    fn of_place((name, region): (String, Region)) -> Self {
        let parts = vec![Part {
            region,
            factor: 1.0,
            own_weights: None,
        }];
        Self { name, parts }
    }

    /// Its first coordinate, if it is a single point.
    pub fn time(&self) -> Option<f64> {
        let only = self.parts.iter().exactly_one().ok()?;
        (only.factor == 1.0 && only.region.is_point()).then_some(only.region.low[0])
    }

    pub fn name_of(&self, channel: &Channel) -> String {
        match channel.name() {
            Some(component) => format!("{}.{component}", self.name),
            None => self.name.clone(),
        }
    }

    /// With each weight at the middle of its range.
    pub fn quantity(&self, channel: &Channel) -> Checked<Quantity> {
        let quantity = self.with_weights(channel, f64::midpoint);
        if quantity.terms.is_empty() {
            return refuse("the terms add up to nothing").under("terms");
        }
        Ok(quantity)
    }

    /// With the lowest weights and with the highest, if they differ.
    pub fn sensitivities(&self, channel: &Channel) -> Option<[Quantity; 2]> {
        let own = self
            .parts
            .iter()
            .filter_map(|part| part.own_weights.as_ref());
        let differ = own
            .chain([&channel.weights])
            .flatten()
            .any(|[low, high]| low < high);
        differ.then(|| [f64::min, f64::max].map(|pick| self.with_weights(channel, pick)))
    }

    /// Terms at one place are added up, and those that come to nothing are left out.
    fn with_weights(&self, channel: &Channel, pick: fn(f64, f64) -> f64) -> Quantity {
        let mut terms: Vec<Term> = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            let mix = part.own_weights.as_ref().unwrap_or(&channel.weights);
            let weights = mix
                .iter()
                .map(|[low, high]| pick(part.factor * low, part.factor * high) + 0.0);
            match terms.iter_mut().find(|term| term.region == part.region) {
                Some(term) => zip(&mut term.weights, weights).for_each(|(sum, more)| *sum += more),
                None => terms.push(Term {
                    region: part.region,
                    weights: weights.collect(),
                }),
            }
        }
        terms.retain(|term| term.weights.iter().any(|&weight| weight != 0.0));
        Quantity { terms }
    }
}

impl Channel<'_> {
    /// Its component's name, if the table has one channel per component.
    pub fn name(&self) -> Option<&str> {
        let component = self.component.filter(|_| self.expanded)?;
        Some(&self.components.names[component])
    }

    /// This channel's entry of a key that goes by component, if it has one.
    pub fn pick<T, U>(
        &self,
        values: &Option<ByComponent<T>>,
        check: impl Fn(&T) -> Checked<U>,
    ) -> Checked<Option<U>> {
        let Some(values) = values else {
            return Ok(None);
        };
        self.components.check_entries(values, &check)?;
        match (&values.0, self.component) {
            (Entries::Same(value), _) => check(value).map(Some),
            (_, Some(index)) => self.components.entry(values, index).map(check).transpose(),
            (_, None) => refuse("a mix of components takes one value, not a table by component"),
        }
    }

    /// Its entry of a key that holds a name.
    pub fn label(&self, labels: &Option<ByComponent<String>>) -> Checked<Option<String>> {
        self.pick(labels, |text| values::name(text).map(|()| text.clone()))
    }

    /// The table's own unit, or the one that all the components involved have.
    pub fn unit(&self, quantity: &Quantity, setting: &Setting) -> Checked<Option<String>> {
        let own = self.label(&self.subject.unit).under("unit")?;
        let mut involved = (quantity.terms.iter())
            .flat_map(|term| zip(&term.weights, &setting.units))
            .filter_map(|(&weight, unit)| (weight != 0.0).then_some(unit));
        Ok(own.or_else(|| involved.all_equal_value().ok()?.clone()))
    }
}

fn only(components: &Components, index: usize) -> Weights {
    components
        .only(index)
        .into_iter()
        .map(|weight| [weight; 2])
        .collect()
}
