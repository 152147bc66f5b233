//! A place with no sensor, from sites with coordinates: each column is a site.

use super::{asked_places, bounding_box, check_cases, check_size, usage};
use crate::Error;
use crate::calibrate::CalibrateOptions;
use crate::calibrate::plan::{Job, Plan, Point};
use crate::calibrate::samples::{Samples, extent};
use crate::log::{SmallTable, listed, quoted};
use crate::text::counted;
use std::path::Path;

const KILOMETRES_PER_DEGREE: f64 = 111.2;
const FEWEST_SITES: usize = 3;

struct Sites {
    names: Vec<String>,
    places: Vec<Vec<f64>>,
    /// The longitude and latitude from which places are measured, if the file has degrees.
    origin: Option<[f64; 2]>,
}

impl Sites {
    fn read(path: &Path) -> Result<Self, Error> {
        let table = SmallTable::read(path)?;
        let any_of = |names: &[&str]| names.iter().find_map(|name| table.column(name).ok());
        let degrees =
            any_of(&["lon", "long", "lng", "longitude"]).zip(any_of(&["lat", "latitude"]));
        let axes: Vec<_> = match (any_of(&["x", "easting"]), degrees) {
            (Some(x), _) => [Some(x), any_of(&["y", "northing"]), any_of(&["z"])]
                .into_iter()
                .flatten()
                .collect(),
            (None, Some((longitude, latitude))) => vec![longitude, latitude],
            (None, None) => {
                let error = Error::invalid(format!(
                    "none of the columns {} is a coordinate",
                    listed(table.names())
                ));
                return Err(error
                    .in_file(path)
                    .with_cure("name them x and y, or lon and lat"));
            }
        };
        let other = (0..table.names().len()).find(|column| !axes.contains(column));
        let name = any_of(&["name", "station", "site"])
            .or(other)
            .map_or_else(|| table.column("name"), Ok)?;
        let mut sites = Self {
            names: Vec::new(),
            places: Vec::new(),
            origin: None,
        };
        for row in &table.rows {
            check_site_count(path, sites.names.len())?;
            let place = axes
                .iter()
                .map(|&axis| table.number(row, axis))
                .collect::<Result<_, _>>()?;
            if sites.places.contains(&place)
                || sites.names.iter().any(|other| other == row.cell(name))
            {
                return Err(table.error(
                    row,
                    name,
                    "an earlier site has this name or this place; remove one",
                ));
            }
            sites.names.push(row.cell(name).to_owned());
            sites.places.push(place);
        }
        if any_of(&["x", "easting"]).is_none() {
            let middle = |axis: usize| {
                extent(sites.places.iter().map(|place| place[axis]))
                    .iter()
                    .sum::<f64>()
                    / 2.0
            };
            sites.origin = Some([0, 1].map(|axis| (middle(axis) * 1000.0).round() / 1000.0));
        }
        Ok(sites)
    }

    /// A degree of longitude is shorter than one of latitude, so degrees become kilometres.
    fn project(&self, place: &[f64]) -> Vec<f64> {
        let Some([longitude, latitude]) = self.origin else {
            return place.to_vec();
        };
        let degrees = [
            (place[0] - longitude) * libm::cos(latitude.to_radians()),
            place[1] - latitude,
        ];
        degrees
            .map(|angle| (angle * KILOMETRES_PER_DEGREE * 1e4).round() / 1e4)
            .to_vec()
    }

    /// The site and the component of a column named `site` or `site.component`.
    fn locate<'a>(&self, column: &'a str) -> Option<(usize, &'a str)> {
        let site = |name: &str| {
            self.names
                .iter()
                .position(|other| other.to_lowercase() == name.to_lowercase())
        };
        let mut cuts = column
            .match_indices('.')
            .map(|(dot, _)| (&column[..dot], &column[dot + 1..]));
        (site(column).map(|site| (site, "value")))
            .or_else(|| cuts.find_map(|(name, rest)| Some((site(name)?, rest))))
    }
}

fn check_site_count(path: &Path, count: usize) -> Result<(), Error> {
    const MOST_SITES: usize = 10_000;
    let message = || format!("there are more than the limit of {MOST_SITES} sites");
    if count < MOST_SITES {
        Ok(())
    } else {
        Err(Error::new(crate::ErrorKind::TooLarge, message()).in_file(path))
    }
}

pub(super) fn plan(
    samples: &mut Samples,
    path: &Path,
    options: &CalibrateOptions,
) -> Result<Plan, Error> {
    if options.at.is_empty() && options.estimate.is_empty() {
        return Err(usage(
            "--sites needs a place to estimate at",
            "pass --at X,Y, or --estimate SITE",
        ));
    }
    let sites = Sites::read(path)?;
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
            samples.file,
            path.display()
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
            .ok_or_else(|| Error::invalid(message()).in_file(path))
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
        return Err(usage(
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
