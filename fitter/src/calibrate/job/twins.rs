//! Sensors that share a place. The model learns from their mean, and each is that with some noise.

use crate::Error;
use crate::calibrate::column::{Column, Twin};
use crate::calibrate::digits::round_up;
use crate::calibrate::plan::Point;
use crate::calibrate::samples::Samples;
use crate::table::{listed, quoted};

/// Takes `points` in order of place and component, and leaves one for each of those pairs.
pub(super) fn merge(samples: &mut Samples, points: &[Point], margin: f64) -> Vec<Point> {
    let alike = points.chunk_by(|a, b| (a.place, a.component) == (b.place, b.component));
    let merged = |points: &[Point]| {
        if points.len() > 1 {
            let columns = Vec::from_iter(points.iter().map(|it| &samples.columns[it.column]));
            let names = listed(columns.iter().map(|it| &it.name));
            let mean = mean_of(&columns, margin);
            let noise = mean.twins.iter().map(|twin| twin.noise).fold(0.0, f64::max);
            samples.columns[points[0].column] = mean;
            samples.warn(format!(
                "{names} are at one place. The truth there is taken to be their mean, from which \
                 they stray by up to {noise}, and that is added to their noise"
            ));
        }
        points[0]
    };
    alike.map(merged).collect()
}

fn mean_of(columns: &[&Column], margin: f64) -> Column {
    let mean =
        |row: usize| columns.iter().map(|it| it.values[row]).sum::<f64>() / columns.len() as f64;
    let values: Vec<_> = (0..columns[0].values.len()).map(mean).collect();
    let twin = |column: &&Column| {
        let strays = column
            .values
            .iter()
            .zip(&values)
            .map(|(own, mean)| (own - mean).abs());
        let noise = round_up(strays.fold(0.0, f64::max) * (1.0 + margin), 3);
        Twin {
            name: column.name.clone(),
            noise,
        }
    };
    let twins = columns.iter().map(twin).collect();
    Column {
        twins,
        ..Column::new(&columns[0].name, values)
    }
}

/// A site that shares its place is not estimated from the sites around it.
pub(super) fn refuse_as_target(samples: &Samples, name: &str, twin: &str) -> Error {
    let (name, twin) = (quoted(name), quoted(twin));
    let error = samples.error(format!(
        "{name} is to be estimated, but {twin} is at the same place"
    ));
    error.with_cure(format!(
        "leave out option `sites` to estimate it from all the others, or pass option `skip` {twin}"
    ))
}
