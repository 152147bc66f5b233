//! The manual's commands and problem files work, and its links lead somewhere.
//!
//! Each page is run from top to bottom in a folder of its own, which holds the examples and a
//! starter problem with its map and a log. In a `sh` block, each line that starts with `mixbound`
//! is run, unless the block is marked `no-run`. A `toml` block that is a whole problem becomes
//! `problem.toml`, and a block marked `file=NAME` becomes that file.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::support::{Outcome, Sandbox, forecast_log, repository};

const COPIED: [&str; 3] = ["examples", "tests/reference", "benchmarks/problems"];
/// Only a build with the feature `sdp` runs a line that has this. Others check its flags.
const NEEDS_SDP: &str = "--method moments";

#[derive(Default)]
struct Page {
    /// Each with what follows its opening fence.
    blocks: Vec<(String, String)>,
    links: Vec<String>,
    anchors: Vec<String>,
}

impl Page {
    fn read(path: &Path) -> Self {
        let (source, mut page) = (fs::read_to_string(path).unwrap(), Self::default());
        let (mut marks, mut text) = (String::new(), String::new());
        for event in Parser::new_ext(&source, Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.to_string())
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(fence))) => {
                    (marks, text) = (fence.to_string(), String::new())
                }
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::Text(more) | Event::Code(more) => text += &more,
                Event::End(TagEnd::CodeBlock) => {
                    page.blocks.push((std::mem::take(&mut marks), text.clone()))
                }
                Event::End(TagEnd::Heading(_)) => {
                    text.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
                    page.anchors.push(text.to_lowercase().replace(' ', "-"));
                }
                _ => {}
            }
        }
        page
    }
}

/// The files under a folder of the repository, without hidden ones and what was built.
fn files(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name();
        if name == "target" || name.to_string_lossy().starts_with('.') {
            continue;
        }
        match entry.file_type().unwrap() {
            kind if kind.is_dir() => found.extend(files(&entry.path())),
            kind if kind.is_file() => found.push(entry.path()),
            _ => {}
        }
    }
    found.sort();
    found
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files(&repository(""));
    pages.retain(|path| path.extension().is_some_and(|end| end == "md"));
    assert!(pages.contains(&repository("docs/commands.md")));
    pages
}

fn furnished() -> Sandbox {
    let sandbox = Sandbox::new();
    for file in COPIED.iter().flat_map(|folder| files(&repository(folder))) {
        let copy = sandbox
            .path("")
            .join(file.strip_prefix(repository("")).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
    sandbox.succeed(&["init", "forecast", "-o", "problem.toml"]);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    sandbox.write("log.csv", forecast_log(400));
    sandbox
}

fn run_line(sandbox: &Sandbox, line: &str) -> Result<(), String> {
    let script = format!("set -o pipefail\nmixbound() {{ \"$0\" \"$@\"; }}\n{line}");
    let mut shell = Command::new("bash");
    shell
        .args(["-c", &script, env!("CARGO_BIN_EXE_mixbound")])
        .current_dir(sandbox.path(""));
    let outcome = Outcome::from(shell.output().unwrap());
    (outcome.code == Some(0))
        .then_some(())
        .ok_or(outcome.stderr)
}

fn check_flags(words: &[&str]) -> Result<(), String> {
    let outcome = Sandbox::new().run(&[words[0], "--help"]);
    let known: Vec<&str> = outcome.stdout.split([' ', ',', '\n']).collect();
    let own = words
        .iter()
        .take_while(|word| !["|", ">", "#", "&&"].contains(word));
    match own
        .filter(|word| word.starts_with("--"))
        .find(|flag| !known.contains(flag))
    {
        _ if outcome.code != Some(0) => Err(outcome.stderr),
        Some(flag) => Err(format!("there is no flag {flag}")),
        None => Ok(()),
    }
}

fn check_make_target(target: &str) -> Result<(), String> {
    let mut makefiles = files(&repository(""));
    makefiles.retain(|path| {
        path.ends_with("Makefile") || path.extension().is_some_and(|end| end == "mk")
    });
    let defines = |path| {
        fs::read_to_string(path)
            .unwrap()
            .contains(&format!("\n{target}:"))
    };
    makefiles
        .iter()
        .any(defines)
        .then_some(())
        .ok_or("there is no such target".to_owned())
}

fn run_block(sandbox: &Sandbox, marks: &str, text: &str) -> Result<(), String> {
    let marks: Vec<&str> = marks.split([' ', ',']).collect();
    let runs = !marks.contains(&"no-run");
    if let Some(name) = marks.iter().find_map(|mark| mark.strip_prefix("file=")) {
        sandbox.write(name, text);
    } else if marks[0] == "toml" {
        let table = text
            .parse::<toml::Table>()
            .map_err(|error| error.to_string())?;
        if runs && table.contains_key("format") {
            sandbox.write("problem.toml", text);
            run_line(sandbox, "mixbound fit problem.toml -o map.mxb")?;
        }
    } else if marks[0] == "sh" {
        for line in text.replace("\\\n", " ").lines() {
            let runs = runs && (cfg!(feature = "sdp") || !line.contains(NEEDS_SDP));
            let verdict = match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["mixbound", ..] if runs => run_line(sandbox, line),
                ["mixbound", ref words @ ..] => check_flags(words),
                ["make", target, ..] if !target.starts_with(['-', '#']) => {
                    check_make_target(target)
                }
                _ => Ok(()),
            };
            verdict.map_err(|failure| format!("`{line}`: {failure}"))?;
        }
    }
    Ok(())
}

fn run_pages(pages: Vec<PathBuf>) {
    assert!(!pages.is_empty());
    let mut failures = Vec::new();
    for path in pages {
        let (blocks, sandbox) = (
            Page::read(&path).blocks,
            std::cell::LazyCell::new(furnished),
        );
        let verdict = blocks
            .iter()
            .try_for_each(|(marks, text)| run_block(&sandbox, marks, text));
        failures.extend(
            verdict
                .err()
                .map(|failure| format!("{}: {failure}", path.display())),
        );
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn commands_and_problem_files_work_as_written() {
    run_pages(pages());
}

#[test]
#[cfg(feature = "sdp")]
fn the_moments_method_works_as_written() {
    let mut pages = pages();
    pages.retain(|path| {
        let blocks = Page::read(path).blocks;
        blocks.iter().any(|(_, text)| text.contains(NEEDS_SDP))
    });
    run_pages(pages);
}

#[test]
fn a_stale_block_is_noticed() {
    for (marks, text) in [
        ("sh", "mixbound inspect missing.mxb | cat"),
        ("sh no-run", "mixbound fit --no-such-flag"),
        ("sh no-run", "mixbound no-such-command"),
        ("sh", "make no-such-target"),
        ("toml", "format = 1"),
    ] {
        assert!(run_block(&Sandbox::new(), marks, text).is_err(), "{text}");
    }
}

#[test]
fn relative_links_resolve() {
    let mut broken = Vec::new();
    for path in pages() {
        for link in Page::read(&path)
            .links
            .iter()
            .filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            if !target.exists()
                || !anchor.is_empty()
                    && !Page::read(&target)
                        .anchors
                        .iter()
                        .any(|known| known == anchor)
            {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}
