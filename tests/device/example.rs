//! The fermentation example, whose map the firmware has in flash.

use std::fs;

use mixbound::{ErrorKind, FitOptions, Map, Problem};

use crate::support::{Sandbox, repository};

const MAP_IN_FLASH: &str = "firmware-example/maps/fermentation.mxb";

fn example_file(name: &str) -> String {
    fs::read_to_string(repository("examples/fermentation").join(name)).unwrap()
}

fn fit(problem: &str) -> Map {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", problem);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    Map::from_path(sandbox.path("map.mxb")).unwrap()
}

/// The last digits may differ between machines, so the bytes are not compared.
#[test]
fn the_map_in_flash_is_the_examples() {
    let stored = Map::from_path(repository(MAP_IN_FLASH)).unwrap();
    let fresh = fit(&example_file("problem.toml"));
    assert_eq!(stored.digest(), fresh.digest(), "run `make example-map`");
    for (stored, fresh) in stored.outputs().iter().zip(fresh.outputs()) {
        assert!(
            (stored.row.bound / fresh.row.bound - 1.0).abs() < 2e-3,
            "{}",
            fresh.name
        );
    }
}

#[test]
fn the_firmware_answers_from_flash_without_an_upload() {
    let sandbox = Sandbox::new();
    fs::copy(repository(MAP_IN_FLASH), sandbox.path("map.mxb")).unwrap();
    sandbox.write("rows.csv", example_file("readings.csv"));
    for board in ["mps2-an386", "netduinoplus2"] {
        let outcome = sandbox.run(&["emulate", "map.mxb", "rows.csv", "--board", board]);
        assert!(outcome.stderr.contains("Using the map"), "{outcome:?}");
        assert_eq!(outcome.stdout, super::fixtures::predicted(&sandbox));
        assert!(outcome.stdout.ends_with(",ok\n"));
    }
}

/// The README's figures are those of the map in flash, against the laboratory's file.
#[test]
fn the_readmes_table_is_true() {
    let text = example_file("fermentation_hplc.csv");
    let numbers = |line: &str| line.split(',').map(|it| it.parse().unwrap()).collect();
    let samples: Vec<Vec<f64>> = text.lines().skip(1).map(numbers).collect();
    let given = samples.iter().enumerate().filter(|it| it.0 % 3 != 1);
    let readings: Vec<f64> = given.flat_map(|it| it.1[1..].to_vec()).collect();
    let map = Map::from_path(repository(MAP_IN_FLASH)).unwrap();
    let mut evaluator = map.evaluator();
    let (estimates, _) = evaluator.evaluate(&readings).unwrap();

    let page = example_file("README.md");
    let rows = page.lines().skip_while(|it| !it.starts_with("| Glucose"));
    let rows: Vec<&str> = rows.take_while(|it| !it.is_empty()).collect();
    assert_eq!(rows.len(), 5);
    for (column, row) in (1..).zip(rows) {
        let [
            mut squares,
            mut line_squares,
            mut largest,
            mut bounds,
            mut misses,
        ] = [0.0_f64; 5];
        for (around, estimates) in samples.chunks_exact(3).zip(estimates.chunks(5)) {
            let [before, truth, after] = [0, 1, 2].map(|index| around[index][column]);
            let along = (around[1][0] - around[0][0]) / (around[2][0] - around[0][0]);
            let estimate = estimates[column - 1];
            squares += (estimate.value - truth).powi(2);
            line_squares += (before + along * (after - before) - truth).powi(2);
            largest = largest.max((estimate.value - truth).abs());
            bounds += estimate.bound;
            misses += f64::from(!(estimate.low..=estimate.high).contains(&truth));
        }
        let [rmse, line_rmse] = [squares, line_squares].map(|sum| (sum / 11.0).sqrt());
        let found = [rmse, line_rmse, largest, bounds / 11.0, misses];
        for (cell, found) in row.split('|').skip(2).zip(found) {
            let stated: f64 = cell.trim().parse().unwrap();
            assert!((found - stated).abs() <= 0.03 * stated, "{row}: {found}");
        }
    }
}

fn mean_bound_on_ethanol(map: &Map) -> f64 {
    let outputs = map
        .outputs()
        .iter()
        .filter(|it| it.name.ends_with(".ethanol"));
    outputs.map(|output| output.row.bound).sum::<f64>() / 11.0
}

#[test]
fn the_mass_balance_gains_only_where_ethanol_is_not_measured() {
    let without_balance = |problem: &str| problem.split("[[relation]]").next().unwrap().to_owned();
    let problem = example_file("problem.toml");
    let measured = mean_bound_on_ethanol(&fit(&problem));
    let alone = mean_bound_on_ethanol(&fit(&without_balance(&problem)));
    assert!((alone / measured - 1.0).abs() < 2e-3);

    let others = "measures = ['glucose', 'xylose', 'acetic_acid', 'furfural']\nnoise =";
    let unmeasured = (problem.replace("noise =", others))
        .replace(", ethanol = 2.93", "")
        .replace(", ethanol = [0, 49]", "");
    let map = fit(&unmeasured);
    for (found, stated) in [(measured, 4.86), (mean_bound_on_ethanol(&map), 8.24)] {
        assert!((found / stated - 1.0).abs() < 5e-3, "{found}");
        assert!(example_file("README.md").contains(&format!("| {stated} g/L")));
    }
    // No more than the balance's own reach, plus the sugars' bounds times the yield.
    for outputs in map.outputs().chunks(5) {
        let bound = |component: usize| outputs[component].row.bound;
        assert!(3.2 < bound(3) && bound(3) < 1.002 * (3.2 + 0.36 * (bound(0) + bound(1))));
    }
    let problem = Problem::from_toml(&without_balance(&unmeasured)).unwrap();
    let refusal = mixbound::fit(&problem, &FitOptions::default())
        .err()
        .unwrap();
    assert_eq!(refusal.kind(), ErrorKind::Unbounded);
}
