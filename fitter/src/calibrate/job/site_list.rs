//! The table of sites: their names and their coordinates.

use crate::calibrate::column::extent;
use crate::table::{Table, listed};
use crate::{Error, ErrorKind};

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
                    .in_file(&table.file)
                    .with_cure("name them x and y, or lon and lat"));
            }
        };
        let is_in_degrees = any_of(&["x", "easting"]).is_none();
        let other = (0..table.names().len()).find(|column| !axes.contains(column));
        let name = any_of(&["name", "station", "site"])
            .or(other)
            .map_or_else(|| table.column("name"), Ok)?;
        let mut sites = Self {
            file: table.file.clone(),
            names: Vec::new(),
            places: Vec::new(),
            origin: None,
        };
        for row in &table.rows {
            if sites.names.len() == MOST_SITES {
                let message = format!("there are more than the limit of {MOST_SITES} sites");
                return Err(Error::new(ErrorKind::TooLarge, message).in_file(&table.file));
            }
            let place: Vec<_> = axes
                .iter()
                .map(|&axis| table.number(row, axis))
                .collect::<Result<_, _>>()?;
            if is_in_degrees && place[1].abs() > 90.0 {
                return Err(table.error(
                    row,
                    axes[1],
                    "a latitude is at most 90; are lon and lat swapped?",
                ));
            }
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
        if is_in_degrees {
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
    pub fn project(&self, place: &[f64]) -> Vec<f64> {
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
    pub fn locate<'a>(&self, column: &'a str) -> Option<(usize, &'a str)> {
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
