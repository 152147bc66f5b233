//! A place with no sensor, from sites with coordinates: each column is a site.

use super::site_list::SiteList;
use super::{asked_places, bounding_box, check_cases, check_size};
use crate::Error;
use crate::calibrate::CalibrateOptions;
use crate::calibrate::plan::{Job, Plan, Point, distance};
use crate::calibrate::samples::Samples;
use crate::table::{Table, listed, quoted};
use crate::text::counted;

const FEWEST_SITES: usize = 3;

pub(super) fn plan(
    samples: &mut Samples,
    list: &Table,
    options: &CalibrateOptions,
) -> Result<Plan, Error> {
    if options.at.is_empty() && options.estimate.is_empty() {
        return Err(Error::usage(
            "option `sites` needs a place to estimate at",
            "pass option `at` X,Y, or option `estimate` SITE",
        ));
    }
    let sites = SiteList::read(list)?;
    let (located, unplaced): (Vec<_>, Vec<_>) = samples
        .columns
        .drain(..)
        .partition(|c| sites.locate(&c.name).is_some());
    samples.columns = located;
    if !unplaced.is_empty() {
        let names = listed(
            &unplaced
                .iter()
                .map(|column| &column.name)
                .collect::<Vec<_>>(),
        );
        samples.warnings.push(format!(
            "{}: not used, as {} has no such site: {names}",
            samples.file, sites.file
        ));
    }
    let (mut components, mut points) = (Vec::<String>::new(), Vec::new());
    for (column, found) in samples
        .columns
        .iter()
        .map(|column| sites.locate(&column.name))
        .enumerate()
    {
        let Some((place, name)) = found else { continue };
        let component = components
            .iter()
            .position(|other| other == name)
            .unwrap_or(components.len());
        if component == components.len() {
            components.push(name.to_owned());
        }
        points.push(Point {
            place,
            component,
            column,
            row: 0,
        });
    }
    points.sort_by_key(|point| (point.place, point.component));
    check_size(samples, points.len())?;

    let find = |name: &String| {
        let found = sites
            .locate(name)
            .filter(|&(site, _)| sites.names[site].len() == name.len());
        let message = || {
            format!(
                "no site is named {}. The sites are {}",
                quoted(name),
                listed(&sites.names)
            )
        };
        found
            .map(|(site, _)| site)
            .ok_or_else(|| Error::invalid(message()).in_file(&sites.file))
    };
    let estimated = options
        .estimate
        .iter()
        .map(find)
        .collect::<Result<Vec<_>, _>>()?;
    let (targets, sensors): (Vec<_>, Vec<_>) = points
        .iter()
        .partition(|point| estimated.contains(&point.place));
    let is_logged = |&site: &usize| targets.iter().any(|point: &Point| point.place == site);
    if !targets.is_empty() && !estimated.iter().all(is_logged) {
        return Err(Error::usage(
            "only some of the sites to estimate are in the log",
            "calibrate for each kind apart",
        ));
    }
    let sites_of = |component| {
        sensors
            .iter()
            .filter(|point: &&Point| point.component == component)
            .count()
    };
    if (0..components.len()).map(sites_of).min().unwrap_or(0) < FEWEST_SITES {
        let error = samples.error(format!(
            "it takes {FEWEST_SITES} sites with values, beside those to estimate"
        ));
        return Err(error.with_cure(format!(
            "name the log's columns as the sites are: {}",
            listed(&sites.names)
        )));
    }

    let places: Vec<_> = sites
        .places
        .iter()
        .map(|place| sites.project(place))
        .collect();
    let axes = places[0].len();
    let mut unlogged: Vec<_> = asked_places(options, axes)?
        .iter()
        .map(|place| sites.project(place))
        .collect();
    unlogged.extend(
        estimated
            .iter()
            .filter(|site| !is_logged(site))
            .map(|&site| places[site].clone()),
    );
    let own_box = bounding_box(places.iter(), axes);
    let across = own_box
        .iter()
        .map(|[low, high]| high - low)
        .fold(0.0, f64::max);
    let is_far = |place: &Vec<f64>| places.iter().all(|site| distance(site, place) > across);
    if unlogged.iter().any(is_far) {
        let warning = "a place to estimate at is further from the sites than they are from each \
            other, so the log says little of it. option `at` takes x,y or longitude,latitude";
        samples.warnings.push(warning.to_owned());
    }
    let used = points.iter().map(|point| &places[point.place]);
    let goal = match options.at.len() {
        0 => listed(&options.estimate),
        count => format!("{} with no sensor", counted(count, "place")),
    };
    let mut plan = Plan {
        job: Job::Sites,
        purpose: String::new(),
        components,
        axes: match sites.origin {
            Some([longitude, latitude]) => {
                format!("km east and north of longitude {longitude}, latitude {latitude}")
            }
            None => "the sites' coordinates".to_owned(),
        },
        domain: bounding_box(used.chain(&unlogged), axes),
        places,
        sensors,
        targets,
        unlogged,
        row_seconds: None,
        cases: Vec::new(),
    };
    plan.purpose = format!(
        "Estimates {goal} from {} sites.",
        plan.sensor_places().len()
    );
    plan.find_cases(samples, &vec![true; samples.lines.len()]);
    check_cases(samples, &plan, None)?;
    Ok(plan)
}
