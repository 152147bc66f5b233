//! Finds the member and the noise that do an affine map the most harm.

use super::case::{Case, DEVIATIONS, OFFSET, Place, Quantity, Region, Sensor};
use super::functions::{evenly, product};
use super::members::{Breach, Family, family, slack};
use super::program::{Affine, Program, constant, weighted};

/// What the sensors could read of one member, and the truth at the targets: NaN if unknown.
#[derive(Clone, Debug)]
pub struct Scene {
    pub readings: Vec<f64>,
    pub truths: Vec<f64>,
}

/// A weighted sum of a scene's numbers, to be made as large as it can be.
pub struct Aim {
    pub readings: Vec<f64>,
    pub truths: Vec<f64>,
}

pub struct Adversary<'a> {
    case: &'a Case,
    /// Where members are held to the model from the start.
    watched: Vec<Place>,
}

impl<'a> Adversary<'a> {
    pub fn new(case: &'a Case) -> Self {
        let steps = [8, 2, 1][case.domain.len() - 1];
        let lines: Vec<_> = case
            .domain
            .iter()
            .map(|&side| evenly(side, steps))
            .collect();
        Self {
            case,
            watched: product(&lines),
        }
    }

    /// `None` if the search ends its rounds without a true member.
    pub fn worst(&self, aim: &Aim, rounds: usize) -> Option<Scene> {
        let (case, regions) = (self.case, self.case.regions());
        let mut watched = self.watched.clone();
        for _ in 0..rounds {
            let Family {
                mut program,
                means,
                breach,
            } = family(case, &watched);
            let value = |quantity: &Quantity| {
                quantity
                    .terms
                    .iter()
                    .fold(Affine::default(), |sum, (region, weights)| {
                        sum + weighted(
                            weights,
                            &means[regions.iter().position(|known| known == region).unwrap()],
                        )
                    })
            };
            let truths: Vec<Affine> = case.targets.iter().map(value).collect();
            let signal = |sensor: &Sensor| {
                if sensor.spreads.is_empty() {
                    return value(&sensor.quantity);
                }
                let (signal, [least, most]) = (program.variable(), sensor.signal_ends());
                program.at_least(signal.clone() - value(&least), 1e-8);
                program.at_least(value(&most) - signal.clone(), 1e-8);
                signal
            };
            let measured = case.sensors.iter().map(signal).collect();
            let readings = readings(case, measured, &mut program);
            let point = program
                .maximise(&(weighted(&aim.readings, &readings) + weighted(&aim.truths, &truths)))?;
            let breaches = breach.map_or(Vec::new(), |breach| {
                breaches(case, &breach, &point, &watched)
            });
            if breaches.is_empty() {
                let at = |values: &[Affine]| values.iter().map(|value| value.at(&point)).collect();
                return Some(Scene {
                    readings: at(&readings),
                    truths: at(&truths),
                });
            }
            watched.extend(breaches);
        }
        None
    }
}

fn readings(case: &Case, measured: Vec<Affine>, program: &mut Program) -> Vec<Affine> {
    let keep = 1.0 - slack(case).min(1e-3);
    let offset = program.bounded(OFFSET * keep);
    // Gaussian noise as far out, in its worst direction, as the confidence reaches.
    let deviations = match case.is_probable() {
        true => program.ball(measured.len(), DEVIATIONS * keep),
        false => vec![Affine::default(); measured.len()],
    };
    let reading = |((sensor, truth), deviation): ((&Sensor, Affine), Affine)| {
        // Rounding a reading to a whole count uses up half a count of its noise.
        let fixed = (sensor.noise - case.quantum / 2.0).max(0.0);
        let [low, high] = sensor.baseline;
        let mut reading = truth.clone()
            + constant(low.midpoint(high))
            + deviation * sensor.sigma
            + offset.clone() * f64::from(sensor.shares_offset);
        if high > low {
            reading = reading + program.bounded(0.5 * (high - low) * keep);
        }
        if sensor.relative > 0.0 {
            // The percentage is of all that the reading can hold: its offset and Gaussian noise too.
            let truth = truth
                + constant(
                    OFFSET * f64::from(sensor.shares_offset) + 10.0 * sensor.sigma + high.max(-low),
                );
            let (error, largest) = (
                program.variable(),
                (truth * sensor.relative + constant(fixed)) * (keep / (1.0 - sensor.relative)),
            );
            program.at_least(largest.clone() - error.clone(), 0.0);
            program.at_least(largest + error.clone(), 0.0);
            reading = reading + error;
        } else {
            reading = reading + program.bounded(fixed * keep);
        }
        match sensor.range {
            // Clamping at 0 only removes noise. At any other end it is left to the device's driver.
            Some([0.0, _]) if sensor.clamped => program.at_least(reading.clone(), 0.0),
            Some([low, high]) if !sensor.clamped => program.within(
                reading.clone() - constant((low + high) / 2.0),
                (high - low) / 2.0 - 1e-5 - case.quantum,
            ),
            _ => {}
        }
        reading
    };
    case.sensors
        .iter()
        .zip(measured)
        .zip(deviations)
        .map(reading)
        .collect()
}

/// Places where a member leaves the model, climbed to from the peaks on a grid.
fn breaches(case: &Case, breach: &Breach, point: &[f64], watched: &[Place]) -> Vec<Place> {
    let axes = case.domain.len();
    let steps: usize = [150, 20, 8][axes - 1];
    let grid = product(
        &case
            .domain
            .iter()
            .map(|&side| evenly(side, steps))
            .collect::<Vec<_>>(),
    );
    let heights: Vec<f64> = grid.iter().map(|place| breach(point, place)).collect();
    let is_peak = |&index: &usize| {
        (0..axes as u32)
            .map(|axis| (steps + 1).pow(axis))
            .all(|stride| {
                let along = index / stride % (steps + 1);
                (along == 0 || heights[index - stride] < heights[index])
                    && (along == steps || heights[index + stride] <= heights[index])
            })
    };
    let mut peaks: Vec<usize> = (0..grid.len()).filter(is_peak).collect();
    peaks.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
    let height = |place: &[f64]| breach(point, place);
    let tops = peaks
        .iter()
        .take(12)
        .map(|&index| climb(case, &height, grid[index].clone(), 1.0 / steps as f64));
    let found: Vec<Place> = tops.filter(|top| height(top) > 1e-7).collect();
    if !found.is_empty() {
        return found;
    }
    // A breach too narrow for the grid lies beside a place where the member is pressed to the edge.
    let points = case.regions().into_iter().filter_map(Region::point);
    let pressed = points
        .chain(watched.iter().cloned())
        .filter(|place| height(place) > -2e-3);
    let tops = pressed.map(|place| climb(case, &height, place, 0.2 / steps as f64));
    tops.filter(|top| height(top) > 1e-7).take(4).collect()
}

fn climb(case: &Case, height: &dyn Fn(&[f64]) -> f64, mut place: Place, mut step: f64) -> Place {
    let mut best = height(&place);
    while step > 1e-5 {
        let before = best;
        for (axis, &[from, to]) in case.domain.iter().enumerate() {
            for sign in [-1.0, 1.0] {
                let mut trial = place.clone();
                trial[axis] = (trial[axis] + sign * step * (to - from)).clamp(from, to);
                let reached = height(&trial);
                if reached > best {
                    (place, best) = (trial, reached);
                }
            }
        }
        if best - before < 1e-9 {
            step /= 2.0;
        }
    }
    place
}
