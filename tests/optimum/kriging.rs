//! With exact readings of every component, the Hilbert space's optimum is kriging's.

use super::{assert_optima, text};
use nalgebra::{DMatrix, DVector};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn kernel(kind: &str, distance: f64) -> f64 {
    let (three, five) = (3_f64.sqrt() * distance, 5_f64.sqrt() * distance);
    match kind {
        "gaussian" => (-distance * distance / 2.0).exp(),
        "matern12" => (-distance).exp(),
        "matern32" => (1.0 + three) * (-three).exp(),
        _ => (1.0 + five + five * five / 3.0) * (-five).exp(),
    }
}

/// The root of the universal-kriging variance. The target is the last of `count` places.
pub fn deviation(
    count: usize,
    covariance: impl Fn(usize, usize) -> f64,
    trend: impl Fn(usize) -> Vec<f64>,
) -> f64 {
    let sensors = count - 1;
    let size = sensors + trend(0).len();
    let entry = |row: usize, place: usize| match row < sensors {
        true => covariance(row, place),
        false => trend(place)[row - sensors],
    };
    let system = DMatrix::from_fn(size, size, |row, column| match row.min(column) < sensors {
        true => entry(row.max(column), row.min(column)),
        false => 0.0,
    });
    let right = DVector::from_fn(size, |row, _| entry(row, sensors));
    let solution = system.full_piv_lu().solve(&right).unwrap();
    (covariance(sensors, sensors) - solution.dot(&right)).sqrt()
}

/// The same for places on one axis, a Matérn 3/2 kernel and an unknown level.
pub fn on_a_line(length: f64, sensors: &[f64], target: f64) -> f64 {
    let places = [sensors, &[target]].concat();
    let covariance =
        |a: usize, b: usize| kernel("matern32", (places[a] - places[b]).abs() / length);
    deviation(places.len(), covariance, |_| vec![1.0])
}

#[test]
fn the_optimum_is_the_kriging_deviation_times_a_tolerance() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let tolerances = [0.02_f64, 0.05, 0.3];
    for kind in ["gaussian", "matern12", "matern32", "matern52"] {
        for (axes, degree) in [(1, 0), (1, 1), (2, 1), (3, 1)] {
            let lengths = &[0.2, 0.5, 0.8][..axes];
            let places: Vec<Vec<f64>> = (0..4 + 2 * axes)
                .map(|step| {
                    let first = (step * 3 % 11) as f64 / 11.0 + random.random_range(0.0..0.05);
                    let others = (1..axes).map(|_| random.random());
                    std::iter::once(first).chain(others).collect()
                })
                .collect();
            let covariance = |a: usize, b: usize| {
                let parts =
                    (0..axes).map(|axis| (places[a][axis] - places[b][axis]) / lengths[axis]);
                kernel(kind, parts.fold(0.0, f64::hypot))
            };
            let trend = |place: usize| [&[1.0], &places[place][..axes * degree]].concat();
            let deviation = deviation(places.len(), covariance, trend);

            let at = |place: &Vec<f64>| match axes {
                1 => format!("at = {:?}", place[0]),
                _ => format!("at = {place:?}"),
            };
            let located: Vec<String> = places.iter().map(at).collect();
            let located: Vec<&str> = located.iter().map(String::as_str).collect();
            let (sensors, target) = located.split_at(places.len() - 1);
            let domain = format!("{:?}", vec![[0, 1]; axes]);
            let model = format!(
                "[model]; space = 'hilbert'; kernel = {{ kind = '{kind}', length = {lengths:?} }}; \
                 degree = {degree}; tolerance = {{ a = 0.02, b = 0.05, c = 0.3 }}"
            );
            let free = text("['a', 'b', 'c']", &domain, &model, sensors, target);
            assert_optima(&free, &tolerances.map(|own| deviation * own));
            let summed = free + "[[relation]]\nweights = { a = 1, b = 1, c = 1 }\nequals = 1";
            let total: f64 = tolerances.iter().sum();
            assert_optima(
                &summed,
                &tolerances.map(|own| deviation * own.min(total - own)),
            );
        }
    }
}
