//! Opens a report in headless Chromium.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde::Deserialize;

use crate::support::{Outcome, Sandbox};

const BROWSERS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --allow-file-access-from-files \
    --user-data-dir=profile --dump-dom";
const ELEMENTS: &str = "html head meta title style body h1 h2 h3 p ul li a b div span section details summary \
    table tbody tr th td figure figcaption svg text line polyline polygon rect circle";

/// What probe.html found.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Rendered {
    pub text: String,
    /// The kind of figure that each chart is in.
    pub pictures: Vec<String>,
    pub first_row: Vec<String>,
    elements: BTreeSet<String>,
    attributes: BTreeSet<String>,
    cut_off: Vec<String>,
    scrolls_sideways: bool,
}

/// The sandbox's report.html, which must be inert and must fit a desk's screen and a phone's.
pub fn render(sandbox: &Sandbox) -> Rendered {
    let probe = sandbox.write("probe.html", include_str!("probe.html"));
    // Chromium does not start as root with its sandbox on.
    let as_root = (probe.metadata().unwrap().uid() == 0).then_some("--no-sandbox");
    let launch = |name: &&str| {
        let mut command = Command::new(name);
        command.args(FLAGS.split(' ')).args(as_root).arg(&probe);
        command.current_dir(sandbox.path("")).output().ok()
    };
    let outcome = Outcome::from(BROWSERS.iter().find_map(launch).expect("install Chromium"));
    let json = outcome
        .stdout
        .split_once("id=\"findings\">")
        .and_then(|(_, rest)| rest.split_once("</pre>"));
    let [wide, narrow]: [Rendered; 2] =
        serde_json::from_str(json.expect(&outcome.stderr).0).unwrap();
    for page in [&wide, &narrow] {
        for element in &page.elements {
            assert!(
                ELEMENTS.split(' ').any(|known| known == element),
                "{element}"
            );
        }
        for attribute in &page.attributes {
            assert!(
                !attribute.starts_with("on") && attribute != "src",
                "{attribute}"
            );
        }
        assert_eq!(page.cut_off, [""; 0]);
        assert!(!page.scrolls_sideways);
    }
    wide
}
