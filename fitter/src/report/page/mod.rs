//! One self-contained web page that explains a problem's map.

mod agreement;
mod array;
mod chart;
mod history;
mod html;
mod learned;
mod overview;
mod pictures;
mod study;
mod tolerances;

use std::sync::Arc;

use itertools::chain;

use super::optimality_warnings;
use crate::error::nearest_name;
use crate::problem::Model;
use crate::table::Table;
use crate::{Error, FitOptions, Map, Problem, Witnesses, fit};
use array::Array;
use history::Replay;
use html::{Html, all};
use study::BoundProfile;

/// Each output that is drawn costs hundreds of fits.
const MOST_DRAWN: usize = 8;
/// Whatever a name may hold, the page runs no script and fetches nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// What to put in a [`report`]. Start from the default, and change fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The page's heading.
    pub title: String,
    /// The names of the outputs to draw. If there are none, up to eight are chosen.
    pub show: Vec<String>,
    /// A log to replay.
    pub log: Option<Table>,
    /// Called with how many steps are done and how many there are.
    pub progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
}

/// A finished page.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The whole file.
    pub html: String,
    /// What was understood of the log, a line each.
    pub notes: Vec<String>,
    /// What the user should know about the map and the log.
    pub warnings: Vec<String>,
}

/// An output that is drawn.
struct Drawn {
    index: usize,
    witnesses: Option<Witnesses>,
}

/// Fits the problem, and explains its map on one web page. It needs the cargo feature `report`.
pub fn report(problem: &Problem, options: &ReportOptions) -> Result<Report, Error> {
    let named = options.show.iter().map(|name| output_named(problem, name));
    let mut chosen = named.collect::<Result<Vec<usize>, Error>>()?;
    let fit = fit(problem, &FitOptions::default())?;
    let map = fit.map();
    if chosen.is_empty() {
        chosen = widest_of_each_mix(problem, map);
    }
    let log = options.log.as_ref();
    let replay = log
        .map(|log| Replay::of(problem, map, &chosen, log))
        .transpose()?;

    let has_formulas = !problem.formulas.is_empty();
    let array = (problem.domain.is_empty() && !has_formulas)
        .then(|| Array::of(problem, map))
        .transpose()?;
    let (mut drawn, mut sections, mut profiles) =
        (Vec::new(), Vec::new(), Vec::<(usize, BoundProfile)>::new());
    for (step, &index) in chosen.iter().enumerate() {
        if let Some(progress) = &options.progress {
            progress(step, chosen.len());
        }
        let output = &problem.outputs[index];
        let pictures = pictures::OutputPictures {
            problem,
            output,
            fitted: &map.outputs()[index],
        };
        let history = (replay.as_ref()).map(|it| it.pictures(index, &pictures.label("value")));
        let mut witnesses = None;
        let agreement = || {
            replay
                .as_ref()
                .map(|it| it.agreement(problem, index))
                .unwrap_or_default()
        };
        let own = match &array {
            Some(array) => array.pictures(&pictures, index)?,
            None if has_formulas || is_virtual_sensor(problem, index) => {
                all([agreement(), pictures.weights()])
            }
            None => {
                let shared = |(other, _): &(usize, BoundProfile)| {
                    BoundProfile::is_shared(problem, [output, &problem.outputs[*other]])
                };
                let profile = profiles.iter().position(shared).unwrap_or_else(|| {
                    profiles.push((index, BoundProfile::of(problem, output)));
                    profiles.len() - 1
                });
                let profile = pictures.bound_across_domain(&profiles[profile].1);
                // Witnesses show that no method does better, which is not known of a learned model.
                if problem.learned.is_some() {
                    all([agreement(), profile, pictures.weights()])
                } else {
                    witnesses = study::witnesses(problem, output);
                    all([
                        profile,
                        pictures.witnesses(witnesses.as_ref()),
                        pictures.weights(),
                    ])
                }
            }
        };
        let losses = match has_formulas {
            true => Html::default(),
            false => pictures.losses(),
        };
        let panels = all([own, losses, history.unwrap_or_default()]);
        let class = if problem.learned.is_some() {
            "panels learned"
        } else {
            "panels"
        };
        let heading = Html::text(pictures.heading()).within("h2");
        let section = all([heading, panels.within_class("div", class)]);
        sections.push(section.within_having("section", &[("id", &overview::anchor(index))]));
        drawn.push(Drawn { index, witnesses });
    }

    let mut warnings = optimality_warnings(map);
    let opening = match map.learned() {
        Some(learned) => learned::section(map, learned, &drawn, log.is_some()),
        None => overview::section(problem, map, &drawn, &warnings),
    };
    let assumptions = overview::assumptions(problem, map);
    let scores = replay.as_ref().map_or_else(Html::default, Replay::section);
    let notes = (replay.as_ref()).map_or_else(Vec::new, |replay| replay.scores.notes.clone());
    warnings.extend(replay.into_iter().flat_map(|replay| replay.scores.warnings));
    let body = match map.learned() {
        Some(_) => all(chain!([opening, scores], sections, [assumptions])),
        None => all(chain([opening, assumptions, scores], sections)),
    };
    let html = page(&options.title, body);
    Ok(Report {
        html,
        notes,
        warnings,
    })
}

/// Whether the output is a regression on a log's columns, so that no domain is there to draw.
fn is_virtual_sensor(problem: &Problem, output: usize) -> bool {
    let Model::Operator { places, .. } = &problem.model else {
        return false;
    };
    let is_in_log = problem
        .learned
        .as_ref()
        .is_some_and(|it| it.outputs[output].rmse.is_some());
    places.len() == 1 || is_in_log
}

fn output_named(problem: &Problem, name: &str) -> Result<usize, Error> {
    let names = || problem.output_names();
    names().position(|known| known == name).ok_or_else(|| {
        let example = nearest_name(name, names()).unwrap_or(&problem.outputs[0].name);
        let message = format!("the problem has no output `{name}`");
        Error::usage(message, format!("try `{example}`"))
    })
}

/// Every output if they are few. Otherwise, as along a curve, the worst one of each kind.
fn widest_of_each_mix(problem: &Problem, map: &Map) -> Vec<usize> {
    let count = problem.outputs.len();
    if count <= MOST_DRAWN {
        return (0..count).collect();
    }
    let mix = |index: usize| &problem.outputs[index].quantity.terms[0].weights;
    let mut chosen: Vec<usize> = Vec::new();
    for (index, output) in map.outputs().iter().enumerate() {
        match chosen.iter().position(|&other| mix(other) == mix(index)) {
            Some(rival) if output.row.bound > map.outputs()[chosen[rival]].row.bound => {
                chosen[rival] = index
            }
            None if chosen.len() < MOST_DRAWN => chosen.push(index),
            _ => {}
        }
    }
    chosen
}

fn page(title: &str, body: Html) -> String {
    let head = all([
        Html::trusted(format!(
            "<meta charset=\"utf-8\">\n<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        )),
        Html::text(format!("{title}: mixbound report")).within("title"),
        Html::trusted(include_str!("style.css")).within("style"),
    ]);
    let body = all([Html::text(title).within("h1"), body]).within("body");
    let document = all([head.within("head"), body]).within_having("html", &[("lang", "en")]);
    format!("<!doctype html>\n{}", document.into_string())
}
