//! No module of the fitter imports from a later stage, by the table in the architecture's page.

use crate::support::repository;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

fn stages() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let (_, table) = page.split_once("| Module | Job |\n").unwrap();
    let rows = table.lines().skip(1).take_while(|row| row.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2));
    names.map(String::from).zip(0..).collect()
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn modules_use_only_those_before_them() {
    let (stages, root) = (stages(), repository("fitter/src"));
    let mut faults = Vec::new();
    for file in sources(&root)
        .iter()
        .filter(|file| file.extension().is_some_and(|kind| kind == "rs"))
    {
        let relative = file.strip_prefix(&root).unwrap();
        let module = Path::new(relative.iter().next().unwrap())
            .file_stem()
            .unwrap()
            .to_str()
            .unwrap();
        if ["bin", "lib"].contains(&module) || relative.to_string_lossy().contains("tests") {
            continue;
        }
        let own = stages
            .get(module)
            .unwrap_or_else(|| panic!("the table lacks `{module}`"));
        let text = fs::read_to_string(file).unwrap();
        let code = text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        for path in code.flat_map(|line| line.split("crate::").skip(1)) {
            let used = path
                .split(|letter: char| !letter.is_alphanumeric())
                .next()
                .unwrap();
            if stages.get(used).is_some_and(|stage| stage > own) {
                faults.push(format!("{} uses {used}", relative.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
