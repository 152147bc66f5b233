//! Drawing sensors and targets.

use super::*;

impl Drawer<'_> {
    fn anywhere(&mut self, case: &Case) -> Region {
        Region::At(match &case.space {
            Space::Operator(places, _) => self.one_of(places),
            _ if self.chance(0.2) => self.domain.iter().map(|side| side[1]).collect(),
            _ => self.spread_out(1).remove(0),
        })
    }

    fn box_near(&mut self, place: &[f64]) -> Region {
        let side = |(axis, &middle): (usize, &f64)| {
            let half = self.length(axis) * self.between(0.05, 0.2);
            [
                (middle - half).max(self.domain[axis][0]),
                (middle + half).min(self.domain[axis][1]),
            ]
        };
        Region::Over(place.iter().enumerate().map(side).collect())
    }

    /// Mostly one component; a mix has some of the others too.
    pub(super) fn quantity(
        &mut self,
        case: &Case,
        region: Region,
        component: usize,
        mixed: bool,
    ) -> Quantity {
        let lowest = if self.has(Feature::Percent) || self.has(Feature::Clamped) {
            0.0
        } else {
            -0.2
        };
        let mut weights = if mixed {
            self.several(case.components(), lowest, 0.25)
        } else {
            vec![0.0; case.components()]
        };
        weights[self.measured..].fill(0.0);
        weights[component] = 1.0;
        Quantity {
            terms: vec![(region, weights)],
            unit: case.units[component],
        }
    }

    fn with_second_term(&mut self, case: &Case, mut quantity: Quantity, factor: f64) -> Quantity {
        let (region, weights) = (self.anywhere(case), &quantity.terms[0].1);
        if region != quantity.terms[0].0 {
            quantity.terms.push((
                region,
                weights.iter().map(|weight| weight * factor).collect(),
            ));
        }
        quantity
    }

    fn sensor_places(&mut self, case: &Case) -> Vec<Place> {
        let most = if self.has(Feature::ManySites) {
            25..45
        } else {
            1..4
        };
        let spare = self.random.random_range(most) + usize::from(self.has(Feature::Fallbacks));
        match &case.space {
            _ if self.has(Feature::Window) => (0..FRAMES)
                .map(|frame| vec![self.domain[0][0] + frame as f64])
                .collect(),
            Space::Continuous(trend, _) | Space::Hilbert(trend, _) => {
                self.spread_out(Functions::new(trend, &self.domain).count() + spare)
            }
            Space::Lipschitz(_) => self.spread_out(1 + spare),
            Space::Operator(places, _) => places[..(1 + spare).min(5)].to_vec(),
        }
    }

    pub(super) fn sensors(&mut self, case: &Case) -> Vec<Sensor> {
        let noisy = self.has(Feature::FixedPoint) || self.chance(0.8);
        let mut sensors: Vec<Sensor> = Vec::new();
        for (site, place) in self.sensor_places(case).into_iter().enumerate() {
            let averages =
                self.has(Feature::Means) && (site == 0 || (place.len() == 1 && self.chance(0.6)));
            let region = if averages {
                self.box_near(&place)
            } else {
                Region::At(place)
            };
            for component in 0..self.measured {
                if self.has(Feature::Window) && site > 0 {
                    let mut later = sensors[component].clone();
                    later.quantity.terms[0].0 = region.clone();
                    sensors.push(later);
                } else if site == 0 || !case.is_closed() || self.chance(0.75) {
                    let sensor = self.sensor(case, region.clone(), component, noisy);
                    sensors.push(sensor);
                }
            }
        }
        if self.has(Feature::Clamped) {
            let level = dot(&sensors[0].quantity.terms[0].1, &self.levels);
            for sensor in &mut sensors {
                (sensor.range, sensor.clamped) = (Some([0.0, 20.0]), true);
            }
            let low = (level - self.between(0.02, 0.2)).max(0.0);
            sensors[0].range = Some([low, level + self.between(0.02, 0.3)]);
        }
        sensors
    }

    fn sensor(&mut self, case: &Case, region: Region, component: usize, noisy: bool) -> Sensor {
        let mixed = self.chance(0.25);
        let mut quantity = self.quantity(case, region, component, mixed);
        if self.has(Feature::Sums) && self.chance(0.5) {
            let lag = self.between(0.1, 0.4);
            quantity = self.with_second_term(case, quantity, lag);
        }
        let (mut spreads, mut baseline) = (Vec::new(), [0.0; 2]);
        if self.has(Feature::Datasheet) {
            let shares = self.several(case.components(), 0.0, 0.15);
            let parts = quantity.terms[0].1.iter().zip(shares);
            spreads.extend(parts.map(|(weight, share)| share * weight.abs()));
            let middle = self.between(-0.5, 2.0);
            baseline = [middle, middle + self.between(0.0, 0.02)];
        }
        Sensor {
            quantity,
            spreads,
            baseline,
            noise: if noisy {
                self.between(0.002, 0.02)
            } else {
                0.0
            },
            relative: if self.has(Feature::Percent) && self.chance(0.8) {
                self.between(0.01, 0.1)
            } else {
                0.0
            },
            shares_offset: self.has(Feature::Offset) && component == 0,
            sigma: if self.has(Feature::Gaussian) {
                self.between(0.002, 0.02)
            } else {
                0.0
            },
            range: (!case.is_closed()).then_some([-20.0, 20.0]),
            clamped: false,
        }
    }

    pub(super) fn target(&mut self, case: &Case, index: usize) -> Quantity {
        let mut region = self.anywhere(case);
        if index == 0
            && self.has(Feature::Means)
            && !(self.kind == Kind::Lipschitz && self.domain.len() > 1)
        {
            let middle = self.spread_out(1).remove(0);
            region = self.box_near(&middle);
        }
        let wanted =
            Some(index % case.components()).filter(|&component| self.is_bounded(case, component));
        let quantity = self.quantity(case, region, wanted.unwrap_or(0), index == 2);
        match index == 1 && self.has(Feature::Sums) {
            true => self.with_second_term(case, quantity, -1.0),
            false => quantity,
        }
    }
}
