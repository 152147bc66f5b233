//! A problem file with some of its sensor places left out.

use super::{Problem, accepted};

fn keeping(problem: &Problem, sites: &[usize]) -> (String, Problem) {
    let fewer = problem.with_sites(sites).unwrap();
    (fewer.to_toml().unwrap(), fewer)
}

#[test]
fn kept_places_keep_their_names_comments_and_shared_offset() {
    let problem = accepted(&[
        ("[[sensor]]", "# The probes.\n[[sensor]]"),
        (
            "at = 2",
            "places = { from = 0, to = 9, count = 4 }\noffset = 0.5",
        ),
        (
            "noise = 0.01",
            "[sensor.noise]\na = 1\nb = 2\nc = 3\n[[sensor]]\nname = 'slow'\nover = [0, 1]\nsigma = 1",
        ),
        ("format = 1", "format = 1 # Always.\nconfidence = 0.9"),
    ]);
    assert_eq!(
        problem.site_labels(),
        ["s_1 at 0", "s_2 at 3", "s_3 at 6", "s_4 at 9", "slow"]
    );
    let (text, fewer) = keeping(&problem, &[1, 3]);
    assert_eq!(fewer.site_labels(), ["s_2 at 3", "s_4 at 9"]);
    assert!(
        text.matches("# The probes.").count() == 1 && text.contains("# Always."),
        "{text}"
    );
    let errors = fewer
        .inputs
        .iter()
        .map(|input| (input.error.noise, input.error.offset.unwrap().group));
    assert_eq!(
        errors.collect::<Vec<_>>(),
        [(1.0, 0), (2.0, 1), (3.0, 2)].repeat(2)
    );
    assert_eq!(keeping(&problem, &[0, 1, 2, 3, 4]).1.digest, problem.digest);
}

#[test]
fn what_is_left_of_a_window_reads_the_same_cells_of_a_log() {
    let problem = accepted(&[(
        "at = 2",
        "window = { from = 0, to = 8, count = 5 }\ncolumn = { a = 'A', b = 'B', c = 'C' }",
    )]);
    let (_, fewer) = keeping(&problem, &[0, 3]);
    let inputs = fewer.inputs.iter().map(|input| &input.cell);
    let cells = inputs
        .chain(fewer.outputs.iter().map(|output| &output.cell))
        .flatten();
    let cells: Vec<String> = cells
        .map(|cell| format!("{}{}", cell.column, cell.row))
        .collect();
    assert_eq!(
        cells,
        ["A-3", "B-3", "C-3", "A0", "B0", "C0", "A2", "B2", "C2"]
    );
}

#[test]
fn sites_from_a_file_are_written_out_even_in_an_inline_table() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.toml");
    std::fs::write(
        folder.path().join("sites.csv"),
        "name,x,y\nnorth,0.5,1\nsouth,0.5,0\n",
    )
    .unwrap();
    let text = "format = 1\ncomponents = ['a']\ndomain = [[0, 1], [0, 1]]\n\
        sensor = [{ name = 's', sites = 'sites.csv', range = [0, 1] }]\n\
        target = [{ name = 't', at = [0, 0] }]\n[model]\nspace = 'lipschitz'\nrate = 1\n";
    std::fs::write(&path, text).unwrap();
    let (_, same) = keeping(&Problem::from_path(path).unwrap(), &[0, 1]);
    assert_eq!(
        same.site_labels(),
        ["north at [0.5, 1.0]", "south at [0.5, 0.0]"]
    );
}
