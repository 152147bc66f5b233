//! Checks of `[[derived]]`, `[[formula]]` and `[learned]`.

use std::collections::HashMap;

use super::values::{self, Check, Components, UsedNames, each};
use super::{Annotate, Checked, Fault, limits, refuse};
use crate::problem::builder::{self, ProblemBuilder};
use crate::problem::{Affine, Derived, Factor, Formula, HeldOut, Input, Learned, Output};

/// The inputs, and then the derived inputs so far.
struct Operands<'a> {
    names: Vec<&'a str>,
    indices: HashMap<&'a str, usize>,
}

impl<'a> Operands<'a> {
    fn add(&mut self, name: &'a str) -> Checked<()> {
        values::name(name)?;
        if self.indices.insert(name, self.names.len()).is_some() {
            return refuse(format!("the name `{name}` is used twice"))
                .cure("rename one of the two");
        }
        self.names.push(name);
        Ok(())
    }

    /// By rising index, and without zeros.
    fn weights(&self, entries: &[(String, f64)], check: Check) -> Checked<Vec<(usize, f64)>> {
        let (mut used, mut weights) = (UsedNames::default(), Vec::new());
        for (name, weight) in entries {
            let unknown = || {
                let known = self.names.iter().copied();
                Fault::unknown("input or earlier derived input", name, known)
            };
            let index = self.indices.get(&**name).copied().ok_or_else(unknown);
            let term = index.and_then(|index| used.claim(name).and(Ok((index, check(*weight)?))));
            weights.push(term.under(name.as_str())?);
        }
        weights.retain(|term| term.1 != 0.0);
        weights.sort_by_key(|term| term.0);
        Ok(weights)
    }

    fn sum(&self, weights: &[(String, f64)], offset: f64) -> Checked<Affine> {
        Ok(Affine {
            weights: self
                .weights(weights, values::coefficient)
                .under("weights")?,
            offset: values::coefficient(offset).under("offset")?,
        })
    }

    fn factor(&self, factor: &builder::Factor) -> Checked<Factor> {
        let limits = factor.limits.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        Ok(Factor {
            sum: self.sum(&factor.weights, factor.offset)?,
            limits: values::open_range(&limits).under("limits")?,
        })
    }
}

pub fn check(
    description: &ProblemBuilder,
    inputs: &[Input],
    outputs: &[Output],
) -> Checked<(Vec<Derived>, Vec<Formula>)> {
    if description.derived.is_empty() && description.formulas.is_empty() {
        return Ok(Default::default());
    }
    let names: Vec<&str> = inputs.iter().map(|input| &*input.name).collect();
    let indices = names.iter().copied().zip(0..).collect();
    let mut operands = Operands { names, indices };
    limits::FORMULAS
        .check(description.formulas.len())
        .under("formula")?;
    limits::DERIVED
        .check(description.derived.len())
        .under("derived")?;
    let derived = each(&description.derived, |derived| {
        let factors = match &derived.factors[..] {
            [only] => vec![operands.factor(only).under("magnitude")?],
            both => each(both, |factor| operands.factor(factor)).under("product")?,
        };
        operands.add(&derived.name).under("name")?;
        let name = derived.name.clone();
        Ok(Derived { name, factors })
    });
    let derived = derived.under("derived")?;
    let names: Vec<String> = outputs.iter().map(|output| output.name.clone()).collect();
    let outputs = Components::called("output", &names);
    let formulas = each(&description.formulas, |formula| {
        let weights = operands.weights(&formula.tolerance_weights, values::not_negative);
        let tolerance = Affine {
            weights: weights.under("tolerance_weights")?,
            offset: values::not_negative(formula.tolerance).under("tolerance")?,
        };
        for &(index, _) in &tolerance.weights {
            let own = index.checked_sub(inputs.len()).map(|place| &derived[place]);
            if own.is_none_or(|own| own.factors.len() > 1) {
                let name = operands.names[index];
                return refuse(format!(
                    "`{name}` could be negative, and a tolerance cannot"
                ))
                .cure("add a [[derived]] with its `magnitude`, and name that here")
                .under(name)
                .under("tolerance_weights");
            }
        }
        Ok(Formula {
            output: outputs.index(&formula.output).under("output")?,
            estimate: operands.sum(&formula.weights, formula.offset)?,
            tolerance,
            is_fallback: formula.fallback,
        })
    });
    let formulas = formulas.under("formula")?;
    check_use(&derived, &formulas, inputs.len())?;
    Ok((derived, formulas))
}

/// A table that could have no effect is most likely a slip.
fn check_use(derived: &[Derived], formulas: &[Formula], inputs: usize) -> Checked<()> {
    let has_main =
        |output: usize| (formulas.iter()).any(|it| it.output == output && !it.is_fallback);
    if let Some(index) = formulas.iter().position(|it| !has_main(it.output)) {
        return refuse("this is a fallback, but its output has no other formula")
            .cure("add one, or remove `fallback`")
            .under("fallback")
            .under(index)
            .under("formula");
    }
    let of_formulas = formulas.iter().flat_map(|it| [&it.estimate, &it.tolerance]);
    let of_factors = derived.iter().flat_map(|it| &it.factors).map(|it| &it.sum);
    let terms = of_formulas.chain(of_factors).flat_map(|sum| &sum.weights);
    let is_unused = |&place: &usize| terms.clone().all(|term| term.0 != inputs + place);
    match (0..derived.len()).find(is_unused) {
        None => Ok(()),
        Some(place) => refuse(format!("nothing uses `{}`", derived[place].name))
            .cure("give it a weight in a [[formula]], or remove it")
            .under("name")
            .under(place)
            .under("derived"),
    }
}

pub fn learned(learned: &builder::Learned, outputs: &[Output]) -> Checked<Learned> {
    if !(0.5..=1.0).contains(&learned.coverage) {
        return refuse("the coverage must be from 0.5 to 1")
            .cure("write 95% as 0.95")
            .under("coverage");
    }
    limits::HELD_OUT.check(learned.held_out).under("held_out")?;
    let names: Vec<String> = outputs.iter().map(|output| output.name.clone()).collect();
    let outputs = Components::called("output", &names);
    let share = |share: f64| match (0.0..=1.0).contains(&share) {
        true => Ok(share),
        false => refuse("this must be from 0 to 1").cure("write 5% as 0.05"),
    };
    let missed = outputs.all(&learned.missed, share).under("missed")?;
    let sizes = |values: &Option<_>, key| {
        let checked = values
            .as_ref()
            .map(|it| outputs.all(it, values::not_negative));
        checked.transpose().under(key)
    };
    let rmse = sizes(&learned.rmse, "rmse")?;
    let half_width = sizes(&learned.half_width, "half_width")?;
    let of_output = |(output, missed): (usize, f64)| HeldOut {
        missed,
        rmse: rmse.as_ref().map(|all| all[output]),
        half_width: half_width.as_ref().map(|all| all[output]),
    };
    Ok(Learned {
        coverage: learned.coverage,
        held_out: learned.held_out as u64,
        outputs: missed.into_iter().enumerate().map(of_output).collect(),
    })
}
