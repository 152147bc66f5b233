//! A place with no sensor, from sites with coordinates: each column is a site.

use super::site_list::SiteList;
use super::{asked_places, bounding_box, check_cases, check_size, twins};
use crate::Error;
use crate::calibrate::CalibrateOptions;
use crate::calibrate::column::Column;
use crate::calibrate::plan::{Job, Plan, Point, distance};
use crate::calibrate::samples::Samples;
use crate::table::{Table, listed, quoted};
use crate::text::counted;
use itertools::Itertools;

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
    let is_unplaced = |column: &mut Column| sites.locate(&column.name).is_none();
    let unplaced = samples.columns.extract_if(.., is_unplaced).collect_vec();
    if !unplaced.is_empty() {
        let (list, names) = (&sites.file, listed(unplaced.iter().map(|it| &it.name)));
        samples.warn(format!("not used, as {list} has no such site: {names}"));
    }
    let (mut components, mut points) = (Vec::<String>::new(), Vec::new());
    let located = (samples.columns.iter()).filter_map(|column| sites.locate(&column.name));
    for (column, (place, name)) in located.enumerate() {
        let known = components.iter().position(|other| other == name);
        let component = known.unwrap_or(components.len());
        components.extend(known.is_none().then(|| name.to_owned()));
        points.push(Point {
            place,
            component,
            column,
            row: 0,
        });
    }
    check_size(samples, points.len())?;

    let find = |name: &String| match sites.position(name) {
        Some(site) if sites.names[site].len() == name.len() => Ok(site),
        _ => {
            let (name, names) = (quoted(name), listed(&sites.names));
            let message = format!("no site is named {name}. The sites are {names}");
            Err(Error::invalid(message).in_file(&sites.file))
        }
    };
    let estimated: Vec<_> = options.estimate.iter().map(find).try_collect()?;
    for &site in &estimated {
        let is_twin =
            |it: &&Point| it.place != site && sites.places[it.place] == sites.places[site];
        if let Some(twin) = points.iter().find(is_twin) {
            return Err(twins::refuse_as_target(
                samples,
                &sites.names[site],
                samples.name(twin.column),
            ));
        }
    }
    for point in points
        .iter_mut()
        .filter(|it| !estimated.contains(&it.place))
    {
        point.place = sites.first_at(point.place);
    }
    points.sort_by_key(|point| (point.place, point.component));
    let points = twins::merge(samples, &points, options.margin);
    let (targets, sensors): (Vec<Point>, Vec<Point>) =
        points.iter().partition(|it| estimated.contains(&it.place));
    let is_logged = |&site: &usize| targets.iter().any(|point: &Point| point.place == site);
    if !targets.is_empty() && !estimated.iter().all(is_logged) {
        return Err(Error::usage(
            "only some of the sites to estimate are in the log",
            "calibrate for each kind apart",
        ));
    }
    let counts = sensors.iter().counts_by(|point| point.component);
    let sites_of = |component| counts.get(&component).copied().unwrap_or(0);
    if (0..components.len()).map(sites_of).min().unwrap_or(0) < FEWEST_SITES {
        let names = listed(&sites.names);
        let message =
            format!("it takes {FEWEST_SITES} sites with values, beside those to estimate");
        let cure = format!("name the log's columns as the sites are: {names}");
        return Err(samples.error(message).with_cure(cure));
    }

    let project = |place: &Vec<f64>| sites.project(place);
    let places: Vec<_> = sites.places.iter().map(project).collect();
    let axes = places[0].len();
    let mut unlogged: Vec<_> = asked_places(options, axes)?.iter().map(project).collect();
    let unlogged_sites = estimated.iter().filter(|site| !is_logged(site));
    unlogged.extend(unlogged_sites.map(|&site| places[site].clone()));
    let own_box = bounding_box(places.iter()).into_iter();
    let across = own_box.map(|[low, high]| high - low).fold(0.0, f64::max);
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
    let site_count = sensors.iter().map(|point| point.place).dedup().count();
    let mut plan = Plan {
        job: Job::Sites,
        purpose: format!("Estimates {goal} from {site_count} sites."),
        components,
        axes: match sites.origin {
            Some([longitude, latitude]) => {
                format!("km east and north of longitude {longitude}, latitude {latitude}")
            }
            None => "the sites' coordinates".to_owned(),
        },
        domain: bounding_box(used.chain(&unlogged)),
        places,
        sensors,
        targets,
        unlogged,
        row_seconds: None,
        cases: [].into(),
    };
    plan.find_cases(samples, &vec![true; samples.lines.len()]);
    check_cases(samples, &plan, None)?;
    Ok(plan)
}
