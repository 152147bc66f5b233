//! A case as a problem file, in its own units.

use super::case::*;

pub const NAMES: [&str; 4] = ["a", "b", "c", "d"];

impl Case {
    pub fn problem_file(&self) -> String {
        let Disguise {
            margins: [before, after],
            relation_unit,
            ..
        } = self.disguise;
        let wider =
            |&[from, to]: &[f64; 2]| [from - before * (to - from), to + after * (to - from)];
        let mut lines = vec![
            "format = 1".to_owned(),
            format!("components = {:?}", names(0..self.components())),
            format!(
                "domain = {:?}",
                self.domain.iter().map(wider).collect::<Vec<_>>()
            ),
        ];
        if self.is_probable() {
            lines.push(format!("confidence = {CONFIDENCE}"));
        }
        lines.push(format!("\n[model]\nnonnegative = {}", self.nonnegative));
        if !self.limits.is_empty() {
            let limits = self.limits.iter().zip(&self.units);
            let limits = table(limits.map(|(ends, unit)| ends.map(|end| end * unit)));
            lines.push(format!("limits = {limits}"));
        }
        self.write_space(&mut lines);
        for Relation {
            weights,
            equals,
            within,
        } in &self.relations
        {
            let (weights, within) = (self.weights(weights, relation_unit), within * relation_unit);
            let equals: Vec<f64> = equals.iter().map(|side| side * relation_unit).collect();
            lines.push(format!(
                "\n[[relation]]\nweights = {weights}\nequals = {equals:?}\nwithin = {within:?}"
            ));
        }
        let tables = self.sensors.len() / self.frames.unwrap_or(1);
        for (index, sensor) in self.sensors[..tables].iter().enumerate() {
            lines.push(format!("\n[[sensor]]\nname = \"s{index}\""));
            self.write_sensor(sensor, &mut lines);
        }
        if self.is_curve {
            let ([from, to], count) = (self.domain[0], self.targets.len());
            lines.push(format!(
                "\n[[target]]\nname = 'curve'\nestimates = 'a'\n\
                 places = {{ from = {from:?}, to = {to:?}, count = {count} }}"
            ));
        }
        for (index, target) in self.targets.iter().enumerate().filter(|_| !self.is_curve) {
            let quantity = self.quantity(target, "estimates");
            lines.push(format!("\n[[target]]\nname = \"t{index}\"\n{quantity}"));
        }
        lines.join("\n") + "\n"
    }

    fn sizes(&self, sizes: &[f64]) -> String {
        table(
            sizes
                .iter()
                .zip(&self.units)
                .map(|(size, unit)| size * unit),
        )
    }

    fn weights(&self, weights: &[f64], unit: f64) -> String {
        table(self.in_units(weights, unit))
    }

    /// The weights on the file's components that give a mix in `unit`.
    pub fn in_units(&self, weights: &[f64], unit: f64) -> Vec<f64> {
        let weights = weights.iter().zip(&self.units);
        weights.map(|(weight, own)| weight * (unit / own)).collect()
    }

    fn disguised(&self, values: &[f64], shift: f64) -> Vec<f64> {
        values
            .iter()
            .map(|value| (value + shift) * self.disguise.scale)
            .collect()
    }

    fn trend(&self, trend: &Trend) -> String {
        let basis = match &trend.basis {
            Basis::Polynomial => "\"polynomial\"".to_owned(),
            Basis::Cosine => "\"cosine\"".to_owned(),
            Basis::Decay(rates) => format!("{{ decay = {rates:?} }}"),
            Basis::Table(functions) => {
                let values = functions
                    .iter()
                    .map(|function| self.disguised(&function.values, self.disguise.shift));
                let values: Vec<_> = values.collect();
                format!("{{ at = {:?}, values = {values:?} }}", functions[0].at)
            }
        };
        let (degree, tolerance) = (table(&trend.degree), self.sizes(&trend.tolerance));
        format!("basis = {basis}\ndegree = {degree}\ntolerance = {tolerance}")
    }

    fn write_space(&self, lines: &mut Vec<String>) {
        match &self.space {
            Space::Continuous(trend, factors) => {
                lines.push(format!("space = \"continuous\"\n{}", self.trend(trend)));
                for (axis, Polyline { at, values }) in factors {
                    let axis = axis + 1;
                    lines.push(format!("[[model.tolerance_factor]]\naxis = {axis}\nat = {at:?}\nvalues = {values:?}"));
                }
            }
            Space::Hilbert(trend, Kernel { kind, length }) => {
                lines.push(format!("space = \"hilbert\"\n{}", self.trend(trend)));
                lines.push(format!(
                    "kernel = {{ kind = {kind:?}, length = {length:?} }}"
                ));
            }
            Space::Lipschitz(rate) => lines.push(format!(
                "space = \"lipschitz\"\nrate = {}",
                self.sizes(rate)
            )),
            Space::Operator(places, operators) => {
                lines.push(format!("space = \"operator\"\nplaces = {places:?}"));
                lines.extend(operators.iter().map(|operator| self.operator(operator)));
            }
        }
    }

    fn operator(&self, operator: &Operator) -> String {
        let Operator {
            components,
            centre,
            tolerance,
            subspace,
            ..
        } = operator;
        let subspace: Vec<_> = subspace
            .iter()
            .map(|vector| self.disguised(vector, 0.0))
            .collect();
        let in_units = |row: &Vec<f64>| -> Vec<f64> {
            let columns = row.iter().zip(components.iter().cycle());
            columns
                .map(|(entry, &component)| entry / self.units[component])
                .collect()
        };
        format!(
            "[[model.operator]]\ncomponents = {:?}\nmatrix = {:?}\ncentre = {centre:?}\n\
             tolerance = {tolerance:?}\nsubspace = {subspace:?}\nnorm = {:?}",
            names(components.iter().copied()),
            operator.matrix.iter().map(in_units).collect::<Vec<_>>(),
            if operator.euclidean {
                "euclidean"
            } else {
                "maximum"
            },
        )
    }

    fn quantity(&self, quantity: &Quantity, mix_key: &str) -> String {
        let term = |(region, weights): &(Region, Vec<f64>), separator: &str| {
            let mix = self.weights(weights, quantity.unit);
            match region {
                Region::At(place) => format!("at = {place:?}{separator}{mix_key} = {mix}"),
                Region::Over(sides) => format!("over = {sides:?}{separator}{mix_key} = {mix}"),
            }
        };
        if let [only] = &quantity.terms[..] {
            return term(only, "\n");
        }
        let terms: Vec<String> = quantity
            .terms
            .iter()
            .map(|one| format!("{{ {} }}", term(one, ", ")))
            .collect();
        format!("terms = [{}]", terms.join(", "))
    }

    fn write_sensor(&self, sensor: &Sensor, lines: &mut Vec<String>) {
        let unit = sensor.quantity.unit;
        let [least, most] = sensor
            .signal_ends()
            .map(|end| self.in_units(&end.terms[0].1, unit));
        let ranges = table(least.into_iter().zip(most).map(<[f64; 2]>::from));
        let plain = self.weights(&sensor.quantity.terms[0].1, unit);
        let place = match self.frames {
            None => self.quantity(&sensor.quantity, "measures"),
            Some(count) => {
                let from = self.domain[0][0];
                let to = from + (count - 1) as f64;
                let mix = self.weights(&sensor.quantity.terms[0].1, unit);
                format!(
                    "window = {{ from = {from:?}, to = {to:?}, count = {count} }}\nmeasures = {mix}"
                )
            }
        };
        if sensor.spreads.is_empty() {
            lines.push(place);
        } else {
            lines.push(place.replacen(&plain, &ranges, 1));
            lines.push(format!(
                "baseline = {:?}",
                sensor.baseline.map(|end| end * unit)
            ));
        }
        let offset = if sensor.shares_offset { OFFSET } else { 0.0 };
        let sizes = [
            ("noise", sensor.noise * unit),
            ("noise_percent", sensor.relative * 100.0),
            ("sigma", sensor.sigma * unit),
            ("offset", offset * unit),
        ];
        lines.extend(
            sizes
                .iter()
                .filter(|(_, size)| *size > 0.0)
                .map(|(key, size)| format!("{key} = {size:?}")),
        );
        lines.extend(
            sensor
                .shares_offset
                .then(|| "offset_group = \"shared\"".to_owned()),
        );
        lines.extend(
            sensor
                .range
                .map(|range| format!("range = {:?}", range.map(|end| end * unit))),
        );
        lines.extend(sensor.clamped.then(|| "clamped = true".to_owned()));
        if self.quantum > 0.0 {
            lines.push(format!(
                "counts = {{ scale = {:?}, offset = {:?} }}",
                self.quantum * unit,
                ZERO_COUNT * unit
            ));
        }
    }
}

fn names(components: impl Iterator<Item = usize>) -> Vec<&'static str> {
    components.map(|index| NAMES[index]).collect()
}

fn table(values: impl IntoIterator<Item = impl std::fmt::Debug>) -> String {
    let entries = NAMES.into_iter().zip(values);
    let entries: Vec<String> = entries
        .map(|(name, value)| format!("{name} = {value:?}"))
        .collect();
    format!("{{ {} }}", entries.join(", "))
}
