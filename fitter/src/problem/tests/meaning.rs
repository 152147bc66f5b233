use super::{VALID, accepted, edited};
use crate::Problem;
use crate::builder::{Location, Model, Relation, Sensor, Target, Trend};
use crate::problem::LogCell;

fn input_names(problem: &Problem) -> String {
    problem.input_names().collect::<Vec<_>>().join(" ")
}

fn cell(cell: &Option<LogCell>) -> Option<(&str, i32)> {
    cell.as_ref().map(|cell| (cell.column.as_str(), cell.row))
}

#[test]
fn names_follow_the_file_and_the_components() {
    assert_eq!(input_names(&accepted(&[])), "s.a s.b s.c");
    assert_eq!(
        input_names(&accepted(&[("at = 2", "at = 2\nmeasures = 'b'")])),
        "s"
    );
    let listed = accepted(&[("at = 2", "places = [3, 1]\nmeasures = ['c', 'a']")]);
    assert_eq!(input_names(&listed), "s_1.a s_1.c s_2.a s_2.c");
    let sites: Vec<usize> = listed.inputs.iter().map(|input| input.site).collect();
    assert_eq!(sites, [0, 0, 1, 1]);
}

#[test]
fn a_grid_runs_fastest_on_its_last_axis() {
    let problem = accepted(&[
        ("[0, 10]", "[[0, 10], [0, 1]]"),
        ("at = 2", "over = [[1, 2], [0, 0.5]]"),
        (
            "at = 10",
            "estimates = 'a'\nplaces = { from = [0, 0], to = [10, 1], count = [2, 3] }",
        ),
    ]);
    let places: Vec<_> = problem
        .outputs
        .iter()
        .map(|output| output.quantity.terms[0].region.low)
        .collect();
    let expected = [
        [0.0, 0.0],
        [0.0, 0.5],
        [0.0, 1.0],
        [10.0, 0.0],
        [10.0, 0.5],
        [10.0, 1.0],
    ];
    assert_eq!(places, expected.map(|[x, y]| [x, y, 0.0]));
    assert_eq!(
        problem.inputs[0].quantity.terms[0].region.high,
        [2.0, 0.5, 0.0]
    );
}

#[test]
fn equal_windows_go_frame_by_frame_and_give_targets_their_rows() {
    let window = "window = { from = 4, to = 6, count = 2 }";
    let sensors = format!(
        "{window}\nmeasures = 'a'\ncolumn = 'A'\n[[sensor]]\nname = 'u'\n{window}\nmeasures = ['b']"
    );
    let problem = accepted(&[("at = 2", &sensors)]);
    assert_eq!(input_names(&problem), "s_1 u_1.b s_2 u_2.b");
    assert_eq!(
        problem
            .window
            .map(|window| (window.frames, window.channels)),
        Some((2, 2))
    );
    let read: Vec<_> = problem
        .inputs
        .iter()
        .map(|input| cell(&input.cell))
        .collect();
    assert_eq!(read, [("A", -1), ("b", -1), ("A", 0), ("b", 0)].map(Some));
    let truths: Vec<_> = problem
        .outputs
        .iter()
        .map(|output| cell(&output.cell))
        .collect();
    assert_eq!(truths, [("A", 2), ("b", 2), ("c", 2)].map(Some));
    let between_rows = accepted(&[("at = 2", &sensors), ("at = 10", "at = 9")]);
    assert_eq!(between_rows.outputs[0].cell, None);
}

#[test]
fn terms_at_one_place_add_up_and_limits_add_over_places() {
    let terms = "terms = [{ at = 1, measures = 'a' }, { at = 1, measures = 'b' }, { at = 3, weight = -0.5, measures = 'a' }]";
    let input = &accepted(&[("at = 2", terms)]).inputs[0];
    let weights: Vec<_> = input
        .quantity
        .terms
        .iter()
        .map(|term| term.weights.clone())
        .collect();
    assert_eq!(weights, [[1.0, 1.0, 0.0], [-0.5, 0.0, 0.0]]);
    assert_eq!((input.limits, input.range), ([-0.5, 1.0], [-0.51, 1.01]));
}

#[test]
fn the_default_range_holds_every_possible_reading() {
    let input = &accepted(&[(
        "noise = 0.01",
        "noise = 0.25\noffset = 0.25\nnoise_percent = 50",
    )])
    .inputs[0];
    // A reading r of the truth 1 can have r - 1 = 0.5 + r / 2.
    assert_eq!(input.range, [-1.0, 3.0]);
}

#[test]
fn offsets_are_shared_by_table_and_quantity_or_by_name() {
    let groups = |first: &str, second: &str| -> Vec<usize> {
        let sensors = format!(
            "places = [1, 2]\noffset = 0.1\n{first}\n[[sensor]]\nname = 'u'\nat = 3\noffset = 0.1\n{second}"
        );
        let inputs = accepted(&[("at = 2", &sensors)]).inputs;
        inputs
            .iter()
            .map(|input| input.error.offset.unwrap().group)
            .collect()
    };
    assert_eq!(
        groups("measures = ['a', 'b']", "measures = 'a'"),
        [0, 1, 0, 1, 2]
    );
    assert_eq!(
        groups(
            "measures = 'a'\noffset_group = 'adc'",
            "measures = 'b'\noffset_group = 'adc'"
        ),
        [0, 0, 0]
    );
}

#[test]
fn a_mix_has_a_unit_only_if_its_components_agree() {
    let unit = |mix: &str| {
        let units = (
            "[model]",
            "unit = { a = 'ppm', b = 'ppm', c = '%' }\n[model]",
        );
        accepted(&[units, ("noise = 0.01", mix)]).inputs[0]
            .unit
            .clone()
    };
    assert_eq!(unit("measures = { a = 1, b = 2 }").as_deref(), Some("ppm"));
    assert_eq!(unit("measures = { a = 1, c = 2 }"), None);
    assert_eq!(
        unit("measures = { a = 1, c = 2 }\nunit = 'mV'").as_deref(),
        Some("mV")
    );
}

#[test]
fn the_builder_and_the_file_give_the_same_problem() {
    let model = Model::continuous(Trend::polynomial(2), 0.05);
    let start = Problem::builder(["a", "b", "c"], [[0.0, 10.0]], model)
        .nonnegative(true)
        .relation(Relation::new([("a", 1.0), ("b", 1.0), ("c", 1.0)], 1.0))
        .target(Target::new("t", Location::at([10.0])));
    let with_noise = |noise| {
        start
            .clone()
            .sensor(Sensor::new("s", Location::at([2.0])).noise(noise))
            .build()
    };
    assert_eq!(with_noise(0.01).unwrap().digest, accepted(&[]).digest);
    assert_ne!(with_noise(0.02).unwrap().digest, accepted(&[]).digest);
    let error = with_noise(-1.0).unwrap_err().to_string();
    assert!(
        error.starts_with("sensor[0].noise: this cannot be negative"),
        "{error}"
    );
}

#[test]
fn files_from_windows_editors_mean_the_same() {
    let text = format!("# µg/m³\n{VALID}");
    let windows = text.replace('\n', "\r\n");
    let wide: Vec<u8> = format!("\u{feff}{windows}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let narrow: Vec<u8> = windows.chars().map(|character| character as u8).collect();
    let marked = format!("\u{feff}{windows}\u{1a}").into_bytes();
    let folder = tempfile::tempdir().unwrap();
    for bytes in [wide, narrow, marked, text.replace('\n', "\r").into_bytes()] {
        std::fs::write(folder.path().join("p.toml"), bytes).unwrap();
        let problem = Problem::from_path(folder.path().join("p.toml")).unwrap();
        assert_eq!(problem.digest, accepted(&[]).digest);
    }
}

#[test]
fn a_name_in_another_code_page_is_refused_and_a_comment_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let with_unit = |unit: &[u8]| {
        let path = folder.path().join("p.toml");
        std::fs::write(&path, [b"unit = ", unit, b"\n", VALID.as_bytes()].concat()).unwrap();
        let unit = Problem::from_path(path).map(|problem| problem.inputs[0].unit.clone());
        unit.map_err(|error| error.to_string())
    };
    assert_eq!(
        with_unit(b"'\xb5g/m\xb3' # \xe2\xee\xe4\xe0"),
        Ok(Some("µg/m³".into()))
    );
    for unit in [&b"'\xec\xee\xeb\xfc'"[..], b"'\xc2\xb5g/m\xb3'"] {
        assert!(
            with_unit(unit)
                .unwrap_err()
                .contains("save the file as UTF-8")
        );
    }
}

#[test]
fn sites_come_from_a_file_beside_the_problem() {
    let folder = tempfile::tempdir().unwrap();
    let with_sites = |sites: &str| {
        let text = edited(&[("at = 2", "sites = 'sites.csv'\nmeasures = 'a'")]);
        std::fs::write(folder.path().join("p.toml"), text).unwrap();
        std::fs::write(folder.path().join("sites.csv"), sites).unwrap();
        Problem::from_path(folder.path().join("p.toml"))
    };
    let problem = with_sites("Name;X\r\nnorth;1,5\r\nsouth;7,25\r\n").unwrap();
    assert_eq!(input_names(&problem), "north south");
    assert_eq!(problem.inputs[1].quantity.terms[0].region.low[0], 7.25);
    let error = with_sites("name,x\nnorth,1\nsouth,11\n")
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("sites.csv, line 3: 11 is outside the domain"),
        "{error}"
    );
}

#[test]
fn errors_of_later_stages_point_at_their_lines() {
    let problem = accepted(&[("at = 10", "at = 10\n[[target]]\nname = 'u'\nat = 5")]);
    assert_eq!(problem.error_at_output(2, "", "").line(), Some(21));
    assert_eq!(problem.error_at_output(3, "", "").line(), Some(24));
    assert_eq!(problem.error_at_model("", "").line(), Some(5));
}
