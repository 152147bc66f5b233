//! Maps and rows for the devices' tests.

use mixbound::runtime::format::{self, BLOCK, PANEL, Section, kind, shape};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::Sandbox;

/// Three shares that sum to one, read at four times.
const SHARES: &str = r#"
format = 1
components = ["a", "b", "c"]
domain = [0, 4]

[model]
space = "continuous"
degree = 1
tolerance = 0.01
nonnegative = true

[[relation]]
weights = { a = 1, b = 1, c = 1 }
equals = 1

[[sensor]]
name = "probe"
places = [0, 1, 2, 3]
noise = 0.004
counts = { scale = 0.00025, offset = -0.01 }

[[target]]
name = "next"
at = 4
"#;

/// A folder with `map.mxb`, which has fallbacks and an alarm, and `rows.csv`.
pub fn shares(is_fixed_point: bool, rows: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", SHARES);
    let mut fit = vec!["fit", "problem.toml", "-o", "map.mxb", "--survive", "1"];
    fit.extend(is_fixed_point.then_some("--fixed-point"));
    sandbox.succeed(&fit);
    sandbox.write("rows.csv", share_rows(rows));
    sandbox
}

/// Of each ten rows five obey the model. The others are spoilt, each in its own way.
fn share_rows(rows: usize) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let names = (1..=4).flat_map(|time| ["a", "b", "c"].map(|name| format!("probe_{time}.{name}")));
    let mut lines = vec![names.collect::<Vec<_>>().join(",")];
    for row in 0..rows {
        let [a, b] = [(); 2].map(|()| random.random_range(0.15..0.35));
        let slope = random.random_range(-0.03..0.03);
        let mut cells: Vec<String> = (0..4)
            .map(|time| slope * f64::from(time))
            .flat_map(|change| [a + change, b - change, 1.0 - a - b])
            .map(|truth| format!("{:.6}", truth + random.random_range(-0.003..0.003)))
            .collect();
        let spoilt = random.random_range(0..cells.len());
        match row % 10 {
            1 => cells[spoilt].clear(),
            3 => cells[spoilt] = "45".to_owned(),
            5 => cells[spoilt] = "0.99".to_owned(),
            7 => cells.fill("NaN".to_owned()),
            9 => cells[spoilt] = "oops".to_owned(),
            _ => {}
        }
        lines.push(cells.join(","));
    }
    lines.join("\n") + "\n"
}

/// A folder with a dense `map.mxb` of random weights, and `rows.csv`.
pub fn dense(inputs: usize, outputs: usize, rows: usize) -> Sandbox {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let sandbox = Sandbox::new();
    let weights = || random.random_range(-1.0..1.0);
    sandbox.write("map.mxb", dense_map(inputs, outputs, weights));
    let header: Vec<String> = (0..inputs).map(|input| format!("input_{input}")).collect();
    let mut text = header.join(",") + "\n";
    for _ in 0..rows {
        let cells = (0..inputs).map(|_| format!("{:.5}", random.random_range(0.0..100.0)));
        text += &(cells.collect::<Vec<_>>().join(",") + "\n");
    }
    sandbox.write("rows.csv", text);
    sandbox
}

/// An f32 map written by hand, as no fit is sure to be dense or to hold a given weight.
///
/// Readings range from 0 to 100, every bound is 0.5, and `number` gives the offsets and weights.
pub fn dense_map(inputs: usize, outputs: usize, mut number: impl FnMut() -> f32) -> Vec<u8> {
    let mut header = [0; shape::WORDS];
    header[shape::INPUTS] = inputs as u32;
    header[shape::OUTPUTS] = outputs as u32;
    let output = [0.5, f32::NEG_INFINITY, f32::INFINITY, 0.0].map(f32::to_bits);
    let mut weights = Vec::new();
    for first in (0..outputs).step_by(PANEL) {
        let rows = PANEL.min(outputs - first);
        weights.extend((0..rows).map(|_| number().to_bits()));
        // The block that is not full comes first, and zeros fill it up.
        let short = Some(inputs % BLOCK).filter(|&count| count > 0);
        for count in short.into_iter().chain(vec![BLOCK; inputs / BLOCK]) {
            let is_weight = (0..rows * BLOCK).map(|place| place % BLOCK < count);
            weights.extend(is_weight.map(|it| if it { number().to_bits() } else { 0 }));
        }
    }
    let sections = [
        (kind::SHAPE, header.to_vec()),
        (kind::RANGES, [0, 100_f32.to_bits()].repeat(inputs)),
        (kind::OUTPUTS, output.repeat(outputs)),
        (kind::DENSE, weights),
    ];

    let mut file = [format::MAGIC, format::VERSION.to_le_bytes(), [0; 4]].concat();
    file.push(sections.len() as u8);
    for (kind, words) in sections {
        let payload: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let padded = |length| Section {
            kind,
            required: true,
            padding: &[0; 3][..length],
            payload: &payload,
        };
        let mut candidates = (0..4).map(|length| postcard::to_allocvec(&padded(length)).unwrap());
        let aligned = candidates.find(|bytes| (file.len() + bytes.len()) % 4 == 0);
        file.extend(aligned.unwrap());
    }
    let length = (file.len() + format::CHECKSUM_BYTES) as u32;
    file[8..12].copy_from_slice(&length.to_le_bytes());
    file.extend(format::checksum(&file).to_le_bytes());
    file
}

/// What the host computes for a fixture's rows.
pub fn predicted(sandbox: &Sandbox) -> String {
    sandbox.succeed(&["predict", "map.mxb", "rows.csv"])
}
