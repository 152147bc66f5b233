//! What a fit claims beside its bounds: witnesses, audits, and lower bounds in norms.

use mixbound::Witnesses;
use rand::Rng;

use super::adversary::Scene;
use super::case::Space;
use super::functions::{Functions, dot, product};
use super::trial::{Rule, SOLVER_ERROR, Trial, Verdict, require};

impl Trial<'_> {
    /// Witnesses are at the model's very edge, so they make the sharpest scenes.
    pub fn add_witnesses(&mut self, output: usize) -> Verdict {
        let (case, map) = (self.case, self.fit.map());
        let lower_bound = map.outputs()[output].lower_bound.unwrap();
        let Some(witnesses) = self.fit.witnesses(output) else {
            require!(lower_bound == 0.0, "output {output} has no witnesses");
            return Ok(());
        };
        let [upper, lower] = witnesses.truths;
        require!(
            (upper - lower).max(0.0) >= 2.0 * lower_bound * (1.0 - 1e-9),
            "output {output}: witnesses at {upper} and {lower} do not prove {lower_bound}"
        );
        self.obey_signs_and_relations(witnesses)?;
        let mut readings = witnesses.readings.iter().zip(map.inputs());
        // Rounding to counts would add to noise that is used up already.
        if case.quantum > 0.0
            || !readings.all(|(reading, input)| (input.range[0]..=input.range[1]).contains(reading))
        {
            return Ok(());
        }
        let readings = witnesses.readings.iter().zip(&case.sensors);
        let readings: Vec<f64> = readings
            .map(|(reading, sensor)| reading / sensor.quantity.unit)
            .collect();
        for truth in witnesses.truths {
            let mut truths = vec![f64::NAN; case.targets.len()];
            truths[output] = truth / case.targets[output].unit;
            self.scenes.push(Scene {
                readings: readings.clone(),
                truths,
            });
        }
        Ok(())
    }

    fn obey_signs_and_relations(&self, witnesses: &Witnesses) -> Verdict {
        let case = self.case;
        let functions = match &case.space {
            Space::Continuous(trend, _) | Space::Hilbert(trend, _) => {
                Some(Functions::new(trend, &case.domain))
            }
            _ => None,
        };
        for (place, values) in witnesses
            .values
            .iter()
            .flat_map(|values| witnesses.places.iter().zip(values))
        {
            let values: Vec<f64> = values
                .iter()
                .zip(&case.units)
                .map(|(value, unit)| value / unit)
                .collect();
            let basis = functions
                .as_ref()
                .map_or(vec![1.0], |functions| functions.at(place));
            let related = case.relations.iter().all(|relation| {
                let miss = dot(&relation.weights, &values) - dot(&relation.equals, &basis);
                // Far from the sensors a trend is so large that an f64 holds no more digits.
                let size: f64 = values.iter().map(|value| value.abs()).sum();
                miss.abs() <= relation.within + 10.0 * SOLVER_ERROR + 1e-12 * size
            });
            let signed = values.iter().enumerate().all(|(component, value)| {
                let [least, most] = case.limits_of(component);
                (least - SOLVER_ERROR..=most + SOLVER_ERROR).contains(value)
            });
            require!(related && signed, "FALSE WITNESS: {values:?} at {place:?}");
        }
        Ok(())
    }

    /// The optimal weights, spoiled at random, against the adversary.
    pub fn audit_another_map(&mut self, output: usize) -> Verdict {
        let mut rule = self.rule(output, &self.fit.map().outputs()[output].row);
        for number in rule.weights.iter_mut().chain([&mut rule.offset]) {
            *number += self.random.random_range(-0.05..0.05);
        }
        let unit = self.case.targets[output].unit;
        let weights = rule.weights.iter().zip(&self.case.sensors);
        let weights = weights.map(|(weight, sensor)| weight * unit / sensor.quantity.unit);
        let audited = mixbound::audit(
            &self.problem,
            output,
            &weights.collect::<Vec<_>>(),
            rule.offset * unit,
        );
        let claimed = audited
            .map_err(|error| format!("the audit failed: {error}"))?
            .error
            / unit;
        let (reached, _) = self.largest_error(&rule)?;
        require!(
            reached <= claimed + SOLVER_ERROR && self.is_near(&rule, reached, claimed),
            "output {output}: the audit says {claimed}, and a member errs by {reached}: {rule:?}"
        );
        Ok(())
    }

    /// No method does better than the joint lower bounds, so some member must make this map err so.
    pub fn reach_joint_lower_bounds(&self) -> Verdict {
        let (case, map) = (self.case, self.fit.map());
        let outputs = map.outputs().iter().enumerate();
        let rules: Vec<Rule> = outputs
            .map(|(index, output)| self.rule(index, &output.row))
            .collect();
        let bounds: Vec<f64> = map
            .outputs()
            .iter()
            .map(|output| output.row.bound)
            .collect();
        let units: Vec<f64> = case.targets.iter().map(|target| target.unit).collect();
        let lower_bounds = map.joint_lower_bounds().unwrap();
        for (power, lower_bound) in [1, 2].into_iter().zip(lower_bounds) {
            let norm = |errors: &[f64]| {
                let sum: f64 = errors.iter().map(|error| error.abs().powi(power)).sum();
                sum.powf(1.0 / f64::from(power))
            };
            let sizes: Vec<f64> = bounds.iter().map(|bound| bound.powi(power - 1)).collect();
            let sizes = sizes.iter().zip(&units).map(|(size, unit)| size * unit);
            let largest = sizes.clone().fold(f64::MIN_POSITIVE, f64::max);
            let signed: Vec<Vec<f64>> = sizes
                .map(|size| vec![size / largest, -size / largest])
                .collect();
            let mut reached: f64 = 0.0;
            for shares in product(&signed) {
                let scene = self.worst_for(&rules.iter().zip(shares).collect::<Vec<_>>())?;
                let errors = rules
                    .iter()
                    .zip(&units)
                    .map(|(rule, unit)| rule.error(&scene) * unit);
                reached = reached.max(norm(&errors.collect::<Vec<_>>()));
            }
            require!(
                0.99 * lower_bound <= reached + 1e-4 * norm(&units) && lower_bound <= norm(&bounds),
                "a joint lower bound is {lower_bound}, and members err by {reached}"
            );
        }
        Ok(())
    }
}
