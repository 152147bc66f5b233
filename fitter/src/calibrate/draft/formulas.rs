//! Learned formulas in the builder's terms.

use crate::Problem;
use crate::builder::{self, Derived, Formula, ProblemBuilder};
use crate::calibrate::family::{Factor, LearnedFormulas, OutputFormula, Reason, Sum, Training};
use crate::calibrate::plan::Plan;
use crate::table::quoted;
use itertools::Itertools;

/// A table of the problem file, and the comment above it.
pub(super) type Commented<T> = (T, String);

#[derive(Default)]
pub(super) struct Tables {
    pub derived: Vec<Commented<Derived>>,
    pub formulas: Vec<Commented<Formula>>,
}

/// The names of each operand: one, or those of the sensors whose mean it is.
#[derive(Clone)]
struct Operands(Vec<Vec<String>>);

impl Operands {
    fn weights(&self, sum: &Sum) -> Vec<(String, f64)> {
        let shared = |(names, weight): (&Vec<String>, &f64)| {
            let each = |name: &String| (name.clone(), weight / names.len() as f64);
            names.iter().map(each).collect_vec()
        };
        let weights = self.0.iter().zip(&sum.weights).flat_map(shared);
        weights.filter(|(_, weight)| *weight != 0.0).collect()
    }

    fn factor(&self, sum: &Sum) -> builder::Factor {
        let factor = builder::Factor::new(self.weights(sum)).offset(sum.offset);
        match sum.limits.iter().any(|end| end.is_finite()) {
            true => factor.limits(sum.limits),
            false => factor,
        }
    }
}

impl Tables {
    /// `named` is a problem with the same sensors and targets.
    pub fn new(
        training: &Training,
        plan: &Plan,
        learned: &LearnedFormulas,
        named: &Problem,
    ) -> Self {
        let mut names = named.input_names().map(str::to_owned);
        let copies = |column: usize| training.samples.columns[column].twins.len().max(1);
        let of_sensors =
            (plan.sensors.iter()).map(|it| names.by_ref().take(copies(it.column)).collect());
        let inputs = Operands(of_sensors.collect());
        let outputs = || named.output_names().zip(&learned.outputs);
        let mut tables = Self::default();
        outputs().for_each(|(name, formula)| tables.add(name, formula, inputs.clone()));
        for (name, formula) in outputs() {
            for (fallback, index) in formula.fallbacks.iter().zip(0..) {
                let (estimate, tolerance) = (&fallback.estimate, fallback.tolerance);
                let formula = Formula::new(name, inputs.weights(estimate), tolerance);
                let comment = (index == 0).then(|| {
                    format!(
                        "For `fit --survive`: {} without the readings that each formula leaves out. \
                         These can be deleted.",
                        quoted(name)
                    )
                });
                let formula = formula.offset(estimate.offset).fallback(true);
                tables.formulas.push((formula, comment.unwrap_or_default()));
            }
        }
        tables
    }

    fn add(&mut self, output: &str, learned: &OutputFormula, mut operands: Operands) {
        // Short enough for any output's name to leave room.
        let stem: String = output.chars().take(40).collect();
        let stem = match stem.len() < output.len() {
            true => format!("{stem}_{}", self.formulas.len() + 1),
            false => stem,
        };
        for (factors, number) in learned.products.iter().zip(1..) {
            let name = format!("{stem}.product_{number}");
            let [one, other] = factors.each_ref().map(|it| operands.factor(&it.sum));
            let comment = format!(
                "This is {}. Each factor is less its mean, and clamped to what the log saw.",
                product(factors)
            );
            self.derived
                .push((Derived::product(&name, one, other), comment));
            operands.0.push(vec![name]);
        }
        let mut growth = Vec::new();
        for (reason, sum, weight) in &learned.width.growth {
            let (name, comment) = explain(*reason);
            let name = format!("{stem}.{name}");
            self.derived.push((
                Derived::magnitude(&name, operands.factor(sum)),
                comment.to_owned(),
            ));
            growth.push((name, *weight));
        }
        let weights = operands.weights(&learned.estimate);
        let formula = Formula::new(output, weights, learned.width.constant)
            .offset(learned.estimate.offset)
            .tolerance_weights(growth);
        let comment = format!(
            "The estimate of {} is `offset` plus the sum by `weights`. Its interval reaches as far as \
             `tolerance` plus the sum by `tolerance_weights`.",
            quoted(output)
        );
        self.formulas.push((formula, comment));
    }

    pub fn add_to(self, problem: ProblemBuilder) -> ProblemBuilder {
        let derived = self.derived.into_iter().map(|it| it.0);
        let problem = derived.fold(problem, ProblemBuilder::derived);
        let formulas = self.formulas.into_iter().map(|it| it.0);
        formulas.fold(problem, ProblemBuilder::formula)
    }
}

/// A product in words.
pub(crate) fn product([one, other]: &[Factor; 2]) -> String {
    match one.meaning == other.meaning {
        true => format!("the square of {}", one.meaning),
        false => format!("{} × {}", one.meaning, other.meaning),
    }
}

fn explain(reason: Reason) -> (String, &'static str) {
    let (name, comment) = match reason {
        Reason::AboveMedian => (
            "above_median",
            "How far the estimate is above its median in the log.",
        ),
        Reason::BelowMedian => (
            "below_median",
            "How far the estimate is below its median in the log.",
        ),
        Reason::BelowLimit => (
            "below_limit",
            "How far the estimate is raised to keep it from below zero.",
        ),
        Reason::AboveLimit => (
            "above_limit",
            "How far the estimate is lowered to keep it within the total.",
        ),
        Reason::Disagreement(number) => {
            let comment = "How estimates disagree that were each learned without one stretch of the \
                log. It grows away from what the log saw.";
            return (
                format!("disagreement_{number}"),
                if number == 1 { comment } else { "" },
            );
        }
    };
    (name.to_owned(), comment)
}
