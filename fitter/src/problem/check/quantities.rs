//! From one sensor or target to its numbers: one per place and channel.

use std::path::Path;

use super::limits::{self, Limit};
use super::values::{self, Components, each};
use super::{Checked, Fault, Setting, Under, sites};
use crate::problem::builder::{self, ByComponent, Entries, Mix, Selection, Subject, Where};
use crate::problem::{Quantity, Region, Term};

/// Whether a table is a sensor or a target.
#[derive(Clone, Copy)]
pub struct Role {
    pub mix_key: &'static str,
    pub limit: Limit,
}

/// What is read at each of a table's places.
pub struct Channel {
    /// Present if it is one component, with weight 1.
    pub component: Option<usize>,
    /// Whether the table has one channel per component, named after it.
    pub expanded: bool,
    weights: Vec<f64>,
}

/// One of a table's places, or its one sum.
pub struct Site {
    pub name: String,
    parts: Vec<Part>,
}

struct Part {
    region: Region,
    factor: f64,
    own_weights: Option<Vec<f64>>,
}

/// A table's places and channels.
pub struct Expansion {
    pub sites: Vec<Site>,
    pub channels: Vec<Channel>,
}

/// How much the tables so far have made, to refuse too much before it is made.
#[derive(Default)]
pub struct Totals {
    numbers: usize,
    weights: usize,
}

impl Expansion {
    pub fn of(
        subject: &Subject,
        role: Role,
        setting: &Setting,
        folder: &Path,
        totals: &mut Totals,
    ) -> Checked<Self> {
        values::name(&subject.name).under("name")?;
        let sites = table_sites(subject, role, setting, folder).under(subject.location.key())?;
        let parts = || sites.iter().flat_map(|site| &site.parts);
        let own_mixes = parts().filter(|part| part.own_weights.is_some()).count();
        let channels = match &subject.mix {
            None if own_mixes == parts().count() => vec![Channel {
                component: None,
                expanded: false,
                weights: Vec::new(),
            }],
            mix => channels(mix.as_ref(), &setting.components).under(role.mix_key)?,
        };
        if own_mixes > 0 && channels[0].expanded {
            let key = role.mix_key;
            return Err(Fault::new(format!(
                "some terms have their own `{key}`, so the others need a single one"
            ))
            .cure(format!("give every term a `{key}`"))
            .under("terms"));
        }
        totals.numbers += sites.len() * channels.len();
        totals.weights += parts().count() * channels.len() * setting.components.count();
        role.limit.check(totals.numbers)?;
        limits::TERM_WEIGHTS.check(totals.weights)?;
        Ok(Self { sites, channels })
    }
}

impl Site {
    fn of_region(name: String, region: Region) -> Self {
        let parts = vec![Part {
            region,
            factor: 1.0,
            own_weights: None,
        }];
        Self { name, parts }
    }

    /// Its first coordinate, if it is a single point.
    pub fn time(&self) -> Option<f64> {
        match &self.parts[..] {
            [
                Part {
                    region,
                    factor: 1.0,
                    ..
                },
            ] if region.low == region.high => Some(region.low[0]),
            _ => None,
        }
    }

    pub fn name_of(&self, channel: &Channel, components: &Components) -> String {
        match channel.component.filter(|_| channel.expanded) {
            Some(component) => format!("{}.{}", self.name, components.names[component]),
            None => self.name.clone(),
        }
    }

    /// Terms at one place are added up, and those that come to nothing are left out.
    pub fn quantity(&self, channel: &Channel) -> Checked<Quantity> {
        let mut terms: Vec<Term> = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            let mix = part.own_weights.as_ref().unwrap_or(&channel.weights);
            let weights = mix.iter().map(|weight| part.factor * weight + 0.0);
            match terms.iter_mut().find(|term| term.region == part.region) {
                Some(term) => term
                    .weights
                    .iter_mut()
                    .zip(weights)
                    .for_each(|(sum, more)| *sum += more),
                None => terms.push(Term {
                    region: part.region,
                    weights: weights.collect(),
                }),
            }
        }
        terms.retain(|term| term.weights.iter().any(|&weight| weight != 0.0));
        if terms.is_empty() {
            return Err(Fault::new("the terms add up to nothing").under("terms"));
        }
        Ok(Quantity { terms })
    }
}

impl Channel {
    /// This channel's entry of a key that goes by component, if it has one.
    pub fn pick<T, U>(
        &self,
        values: &Option<ByComponent<T>>,
        components: &Components,
        check: impl Fn(&T) -> Checked<U>,
    ) -> Checked<Option<U>> {
        let Some(values) = values else {
            return Ok(None);
        };
        components.check_entries(values, &check)?;
        match (&values.0, self.component) {
            (Entries::Same(value), _) => check(value).map(Some),
            (_, Some(component)) => components.entry(values, component).map(check).transpose(),
            (_, None) => Err(Fault::new(
                "a mix of components takes one value, not a table by component",
            )),
        }
    }

    /// The table's own unit, or the one that all the components involved have.
    pub fn unit(
        &self,
        subject: &Subject,
        quantity: &Quantity,
        setting: &Setting,
    ) -> Checked<Option<String>> {
        let own = self
            .pick(&subject.unit, &setting.components, label)
            .under("unit")?;
        let mut involved = (quantity.terms.iter())
            .flat_map(|term| term.weights.iter().zip(&setting.units))
            .filter_map(|(&weight, unit)| (weight != 0.0).then_some(unit));
        let shared = involved
            .next()
            .filter(|&first| involved.all(|unit| unit == first));
        Ok(own.or_else(|| shared.cloned().flatten()))
    }
}

pub fn label(text: &impl AsRef<str>) -> Checked<String> {
    values::name(text.as_ref()).map(|()| text.as_ref().to_owned())
}

fn channels(mix: Option<&Mix>, components: &Components) -> Checked<Vec<Channel>> {
    let single = |index, expanded| Channel {
        component: Some(index),
        expanded,
        weights: components.only(index),
    };
    let mut indices = match mix.map(|mix| &mix.0) {
        None => (0..components.count()).collect(),
        Some(Selection::Each(names)) => components.indices(names)?,
        Some(Selection::One(name)) => return Ok(vec![single(components.index(name)?, false)]),
        Some(Selection::Weighted(entries)) => {
            let weights = components.weights(entries)?;
            let one = weights.iter().position(|&weight| weight == 1.0);
            let component = one.filter(|&index| weights == components.only(index));
            return Ok(vec![Channel {
                component,
                expanded: false,
                weights,
            }]);
        }
    };
    indices.sort_unstable();
    Ok(indices
        .into_iter()
        .map(|index| single(index, true))
        .collect())
}

fn table_sites(
    subject: &Subject,
    role: Role,
    setting: &Setting,
    folder: &Path,
) -> Checked<Vec<Site>> {
    let (name, domain) = (&subject.name, &setting.domain);
    let numbered = |regions: Vec<Region>| -> Vec<Site> {
        let site =
            |(region, number): (Region, usize)| Site::of_region(format!("{name}_{number}"), region);
        regions.into_iter().zip(1..).map(site).collect()
    };
    let sites = match &subject.location {
        Where::At(place) => vec![Site::of_region(name.clone(), domain.point(place)?)],
        Where::Over(sides) => vec![Site::of_region(name.clone(), domain.mean(sides)?)],
        Where::Terms(terms) => {
            limits::TERMS.check(terms.len())?;
            let parts = each(terms, |term| part(term, role, setting))?;
            vec![Site {
                name: name.clone(),
                parts,
            }]
        }
        Where::Places(places) => {
            role.limit.check(places.len())?;
            numbered(each(places, |place| domain.point(place))?)
        }
        Where::Grid(spread) | Where::Window(spread) => numbered(domain.spread(spread, role.limit)?),
        Where::Sites(path) => (sites::read(&folder.join(path), domain)?.into_iter())
            .map(|(name, region)| Site::of_region(name, region))
            .collect(),
    };
    if sites.iter().all(|site| site.parts.is_empty()) {
        return Err(Fault::new("this lists nothing"));
    }
    Ok(sites)
}

fn part(term: &builder::Term, role: Role, setting: &Setting) -> Checked<Part> {
    let region = match &term.location {
        Where::At(place) => setting.domain.point(place),
        Where::Over(sides) => setting.domain.mean(sides),
        _ => Err(Fault::new("a term is `at` a place or `over` an interval")),
    };
    let own_weights =
        term.mix
            .as_ref()
            .map(|mix| match &channels(Some(mix), &setting.components)?[..] {
                [only] if !only.expanded => Ok(only.weights.clone()),
                _ => Err(Fault::new(
                    "a term takes one component or a table of weights, not a list",
                )),
            });
    Ok(Part {
        region: region.under(term.location.key())?,
        factor: values::coefficient(term.weight).under("weight")?,
        own_weights: own_weights.transpose().under(role.mix_key)?,
    })
}
