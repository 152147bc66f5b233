//! The table of sites: their names and their coordinates.

use crate::Error;
use crate::calibrate::column::extent;
use crate::table::{Table, listed};
use itertools::{Itertools, chain};

/// Along a meridian, on a sphere of the Earth's mean radius.
const KILOMETRES_PER_DEGREE: f64 = 111.2;
const MOST_SITES: usize = 10_000;

pub(super) struct SiteList {
    /// What messages call the table.
    pub file: String,
    pub names: Vec<String>,
    pub places: Vec<Vec<f64>>,
    /// The longitude and latitude from which places are measured, if the file has degrees.
    pub origin: Option<[f64; 2]>,
}

impl SiteList {
    pub fn read(list: &Table) -> Result<Self, Error> {
        let table = list.read_whole()?;
        let any_of = |names: &[&str]| names.iter().find_map(|name| table.column(name).ok());
        let degrees =
            any_of(&["lon", "long", "lng", "longitude"]).zip(any_of(&["lat", "latitude"]));
        let easting = any_of(&["x", "easting"]);
        let axes: Vec<_> = match (easting, degrees) {
            (Some(x), _) => chain!([x], any_of(&["y", "northing"]), any_of(&["z"])).collect(),
            (None, Some((longitude, latitude))) => vec![longitude, latitude],
            (None, None) => {
                let names = listed(&table.header.names);
                let message = format!("none of the columns {names} is a coordinate");
                let cure = "name them x and y, or lon and lat";
                return Err(table.header.error(message).with_cure(cure));
            }
        };
        let is_in_degrees = easting.is_none();
        let other = (0..table.header.names.len()).find(|column| !axes.contains(column));
        let name = any_of(&["name", "station", "site"]).or(other);
        let name = name.map_or_else(|| table.column("name"), Ok)?;
        let (mut names, mut places) = (Vec::new(), Vec::new());
        for row in &table.rows {
            if names.len() == MOST_SITES {
                let message = format!("there are more than the limit of {MOST_SITES} sites");
                return Err(table.header.too_large(message));
            }
            let place: Vec<_> = axes.iter().map(|&it| table.number(row, it)).try_collect()?;
            if is_in_degrees && place[1].abs() > 90.0 {
                let message = "a latitude is at most 90; are lon and lat swapped?";
                return Err(table.error(row, axes[1], message));
            }
            if names.iter().any(|other| other == row.cell(name)) {
                let message = "an earlier site has this name; remove one";
                return Err(table.error(row, name, message));
            }
            names.push(row.cell(name).to_owned());
            places.push(place);
        }
        let middle = |axis: usize| {
            let [low, high] = extent(places.iter().map(|place| place[axis]));
            ((low + high) / 2.0 * 1000.0).round() / 1000.0
        };
        Ok(Self {
            origin: is_in_degrees.then(|| [0, 1].map(middle)),
            file: table.header.file,
            names,
            places,
        })
    }

    /// A degree of longitude is shorter than one of latitude, so degrees become kilometres.
    pub fn project(&self, place: &[f64]) -> Vec<f64> {
        let Some([longitude, latitude]) = self.origin else {
            return place.to_vec();
        };
        let east = (place[0] - longitude) * libm::cos(latitude.to_radians());
        let kilometres = |angle: f64| (angle * KILOMETRES_PER_DEGREE * 1e4).round() / 1e4;
        vec![kilometres(east), kilometres(place[1] - latitude)]
    }

    /// The site with this name, in any letter case.
    pub fn position(&self, name: &str) -> Option<usize> {
        let name = name.to_lowercase();
        self.names.iter().position(|it| it.to_lowercase() == name)
    }

    /// The first site at this one's place.
    pub fn first_at(&self, site: usize) -> usize {
        self.places
            .iter()
            .position(|place| *place == self.places[site])
            .unwrap_or(site)
    }

    /// The site and the component of a column named `site` or `site.component`.
    pub fn locate<'a>(&self, column: &'a str) -> Option<(usize, &'a str)> {
        let cut = |(dot, _)| (&column[..dot], &column[dot + 1..]);
        chain!([(column, "value")], column.match_indices('.').map(cut))
            .find_map(|(site, component)| Some((self.position(site)?, component)))
    }
}
