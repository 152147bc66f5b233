//! The consistent point under several relations that share outputs.

use mixbound::Map;
use mixbound::runtime::{self, Estimate, Number};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fitted;

/// The balances of carbon, hydrogen and oxygen, with sensors that differ a lot in their noise.
const BALANCES: &str = r#"
    format = 1
    components = ["co", "co2", "o2", "h2o", "h2"]
    domain = [0, 1]
    model = { space = "lipschitz", rate = 1e-4, nonnegative = true }
    relation = [
        { weights = { co = 1, co2 = 1 }, equals = 40 },
        { weights = { h2o = 1, h2 = 1 }, equals = 30 },
        { weights = { co = 1, co2 = 2, o2 = 2, h2o = 1 }, equals = 100 },
    ]
    sensor = [{ name = "gas", at = 0, noise = { co = 0.1, co2 = 1, o2 = 0.01, h2o = 2, h2 = 0.3 } }]
    target = [{ name = "next", at = 1 }]
"#;
const NOISE: [f64; 5] = [0.1, 1.0, 0.01, 2.0, 0.3];

fn consistent_point<N: Number + Into<f64>>(map: &Map, readings: [N; 5]) -> [f64; 5] {
    let device = runtime::Map::new(map.bytes()).unwrap();
    let (mut estimates, mut point) = ([Estimate::default(); 5], [N::default(); 5]);
    assert!(device.assess(&readings, &mut estimates).unwrap().is_ok());
    device.consistent_point(&estimates, &mut point).unwrap();
    std::array::from_fn(|output| {
        assert!((estimates[output].low..=estimates[output].high).contains(&point[output]));
        point[output].into() * 2_f64.powi(map.outputs()[output].exponent.unwrap_or(0).into())
    })
}

#[test]
fn one_is_found_even_in_the_corners() {
    let [float, fixed] = fitted(BALANCES, 0);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut fraction = || random.random_range(-0.3_f64..1.3).clamp(0.0, 1.0);
    for _ in 0..20_000 {
        let co = 40.0 * fraction();
        let h2o = (30.0 * fraction()).min(20.0 + co);
        let mut readings = [co, 40.0 - co, (20.0 + co - h2o) / 2.0, h2o, 30.0 - h2o];
        for (reading, noise) in readings.iter_mut().zip(NOISE) {
            *reading += 0.9999 * noise * (2.0 * fraction() - 1.0);
        }
        let counts = std::array::from_fn(|input| {
            let counts = fixed.inputs()[input].counts.unwrap();
            ((readings[input] - counts.offset) / counts.scale).round() as i32
        });
        for point @ [co, co2, o2, h2o, h2] in [
            consistent_point(&float, readings.map(|reading| reading as f32)),
            consistent_point(&fixed, counts),
        ] {
            let misses = [
                co + co2 - 40.0,
                h2o + h2 - 30.0,
                co + 2.0 * (co2 + o2) + h2o - 100.0,
            ];
            assert!(misses.iter().all(|miss| miss.abs() < 3e-4), "{point:?}");
            assert!(point.iter().all(|&amount| amount >= 0.0), "{point:?}");
        }
    }
}
