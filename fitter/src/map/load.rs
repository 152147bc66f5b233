//! Reads a map file on the host. The runtime's own checks come first.

use super::host_sections::{Counts, Figures, Label, Names, NamesOfMeans, Typical};
use super::{Assumption, Map, MapCounts, MapEnvelope, MapInput, MapOutput, MapRow};
use crate::Error;
use crate::problem::LogCell;
use mixbound_checker::stored::{TYPICAL_WIDTHS, host_section as section, is_padded_with_zeros};
use mixbound_runtime::format::{self, Contents, Row, Word, envelope, kind, shape};
use mixbound_runtime::{FixedMap, FloatMap, LoadError, Number};
use std::io::Read;
use std::path::Path;

impl Map {
    /// Reads and checks a map file.
    ///
    /// # Errors
    /// If it cannot be read, or is not an intact map that this release knows.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = read_map(path).map_err(|cause| Error::io("read", path, &cause))?;
        Self::from_bytes(bytes).map_err(|error| error.in_file(path))
    }

    /// Checks the map at the start of `bytes`, and drops whatever follows it.
    ///
    /// # Errors
    /// If the bytes are not an intact map that this release knows.
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        read(bytes.as_ref()).map_err(explain)
    }
}

/// Reads no further than the header says, so a huge file of another kind costs nothing.
fn read_map(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut header = std::fs::File::open(path)?.take(format::HEADER_BYTES as u64);
    let mut bytes = Vec::new();
    header.read_to_end(&mut bytes)?;
    if let &[format::MAGIC, _, length] = bytes.as_chunks().0 {
        let length = u32::from_le_bytes(length).into();
        header.into_inner().take(length).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn explain(cause: LoadError) -> Error {
    Error::invalid(cause.to_string()).with_cure(match cause {
        LoadError::NotAMap => "give the file that `mixbound fit PROBLEM -o MAP` wrote",
        LoadError::UnsupportedVersion { .. } | LoadError::UnknownSection { .. } => {
            "install a later mixbound, or fit the map again with this one"
        }
        _ => "copy it again as a binary file, or fit it again",
    })
}

fn read(bytes: &[u8]) -> Result<Map, LoadError> {
    let contents = Contents::read(bytes)?;
    let counts = match u32::from_le_bytes(contents.shape[shape::NUMBER_TYPE]) {
        format::FLOAT => None,
        format::FIXED => Some(section::<Counts>(bytes, kind::COUNTS)?.ok_or(LoadError::Malformed)?),
        _ => return Err(LoadError::Malformed),
    };
    let inputs = contents.ranges.iter().enumerate();
    let inputs = inputs.map(|(index, range)| input(index, range, counts.as_ref()));
    let inputs = inputs.collect::<Option<_>>().ok_or(LoadError::Malformed)?;
    let mut map = match counts {
        None => outline(FloatMap::new(bytes)?, &contents, inputs),
        Some(_) => outline(FixedMap::new(bytes)?, &contents, inputs),
    };
    map.is_fixed_point = counts.is_some();
    let figures = section(bytes, kind::FIGURES)?;
    let names = section(bytes, kind::NAMES)?;
    let of_means = section::<NamesOfMeans>(bytes, kind::NAMES).unwrap_or_default();
    let seconds = of_means.map(|(_, seconds)| seconds);
    map.average_seconds = seconds.filter(|&seconds| seconds > 0.0 && seconds.is_finite());
    let typical = section(bytes, TYPICAL_WIDTHS)?;
    let assumptions: Vec<_> = section(bytes, kind::ASSUMPTIONS)?.unwrap_or_default();
    map.assumptions = assumptions.into_iter().map(Assumption::new).collect();
    add_outputs(&mut map, &contents)
        .filter(|()| is_padded_with_zeros(&contents))
        .and_then(|()| figures.map_or(Some(()), |figures| add_figures(&mut map, figures)))
        .and_then(|()| names.map_or(Some(()), |names| add_names(&mut map, names)))
        .and_then(|()| typical.map_or(Some(()), |typical| add_typical(&mut map, typical)))
        .ok_or(LoadError::Malformed)?;
    Ok(map)
}

fn outline<N: Number>(
    map: mixbound_runtime::Map<'_, N>,
    contents: &Contents<'_>,
    inputs: Vec<MapInput>,
) -> Map {
    Map {
        bytes: map.bytes().to_vec(),
        checked_inputs: contents.checks().map(|check| check.subject).collect(),
        is_dense: contents.is_dense,
        has_relations: contents.relations().next().is_some(),
        survives: map.survives(),
        window: map.window(),
        // Through its shortest digits, so that 0.95 stays 0.95.
        confidence: map.confidence().and_then(|it| it.to_string().parse().ok()),
        digest: map.digest(),
        ..Map::with_inputs(inputs)
    }
}

fn input(index: usize, &[low, span]: &format::Range, counts: Option<&Counts>) -> Option<MapInput> {
    let low = i32::from_le_bytes(low);
    let keys = [low, low.checked_add_unsigned(u32::from_le_bytes(span))?];
    let (range, counts) = match counts {
        None => {
            let ends = keys.map(|key| f32::from_bits(format::flip_negative(key).cast_unsigned()));
            (ends.map(|end| f64::from(end) + 0.0), None)
        }
        Some(counts) => {
            let &[scale, offset] = counts.get(index).filter(|pair| pair[0] != 0.0)?;
            let [first, second] = keys.map(|count| scale * f64::from(count) + offset);
            let counts = MapCounts {
                scale,
                offset,
                range: keys,
            };
            ([first.min(second), first.max(second)], Some(counts))
        }
    };
    range.iter().all(|end| end.is_finite()).then(|| MapInput {
        name: format!("input_{index}"),
        unit: None,
        range,
        counts,
        used: false,
        cell: None,
    })
}

fn add_outputs(map: &mut Map, contents: &Contents<'_>) -> Option<()> {
    for (row, &[_, least, most, scaling]) in contents.rows().zip(contents.outputs) {
        let exponent = i16::from_le_bytes([scaling[2], scaling[3]]);
        let exponent = map.is_fixed_point.then_some(exponent);
        let limits = [least, most].map(|end| match (exponent, i32::from_le_bytes(end)) {
            (Some(_), i32::MIN) => f64::NEG_INFINITY,
            (Some(_), i32::MAX) => f64::INFINITY,
            _ => real(end, exponent),
        });
        (limits[0] <= limits[1]).then_some(())?;
        let name = format!("output_{}", row.subject);
        let row = real_row(row, exponent, &map.inputs)?;
        for &(input, _) in &row.weights {
            map.inputs[input].used = true;
        }
        map.outputs.push(MapOutput {
            name,
            unit: None,
            row,
            lower_bound: None,
            limits,
            exponent,
            fallbacks: Vec::new(),
            envelope: MapEnvelope::default(),
            typical_half_width: None,
            exact_half_width: None,
            cell: None,
        });
    }
    for row in contents.fallbacks() {
        let output = map.outputs.get_mut(row.subject)?;
        let row = real_row(row, output.exponent, &map.inputs)?;
        output.fallbacks.push(row);
    }
    for row in contents.envelope() {
        let (output, role) = (map.outputs.get_mut(row.subject)?, row.share());
        let row = real_row(row, output.exponent, &map.inputs)?;
        row.weights
            .iter()
            .for_each(|&(input, _)| map.inputs[input].used = true);
        match role {
            envelope::LOW => output.envelope.low.push(row),
            envelope::HIGH => output.envelope.high.push(row),
            _ => output.envelope.nominal = Some(row),
        }
    }
    Some(())
}

/// An f32, or with an exponent an integer in steps of that power of two.
pub(super) fn real(word: Word, exponent: Option<i16>) -> f64 {
    match exponent {
        None => f32::from_le_bytes(word).into(),
        Some(exponent) => libm::ldexp(i32::from_le_bytes(word).into(), exponent.into()),
    }
}

fn real_row(row: Row<'_>, exponent: Option<i16>, inputs: &[MapInput]) -> Option<MapRow> {
    let mut offset = real(row.offset(), exponent);
    let mut weights = Vec::new();
    for (input, weight) in row.terms() {
        let mut weight = real(weight, exponent);
        if let Some(counts) = inputs.get(input)?.counts {
            weight /= counts.scale * f64::from(1_u32.checked_shl(row.shift())?);
            offset -= weight * counts.offset;
        }
        weights.push((input, weight));
    }
    let bound = real(row.bound(), exponent);
    let is_finite = weights.iter().all(|term| term.1.is_finite()) && offset.is_finite();
    (is_finite && (0.0..f64::INFINITY).contains(&bound)).then_some(MapRow {
        weights,
        offset,
        bound,
        model_error: None,
        rounding_error: None,
    })
}

fn add_figures(map: &mut Map, figures: Figures) -> Option<()> {
    let (mut outputs, mut fallbacks) = (figures.outputs.into_iter(), figures.fallbacks.into_iter());
    for output in &mut map.outputs {
        let row = &mut output.row;
        [row.model_error, row.rounding_error, output.lower_bound] = outputs.next()?.map(Some);
        for row in &mut output.fallbacks {
            [row.model_error, row.rounding_error] = fallbacks.next()?.map(Some);
        }
    }
    map.joint_lower_bounds = figures.joint_lower_bounds;
    Some(())
}

fn add_typical(map: &mut Map, typical: Typical) -> Option<()> {
    let mut half_widths = typical.half_widths.into_iter();
    for output in &mut map.outputs {
        let both = half_widths.next()?.map(<(f64, f64)>::from);
        (output.typical_half_width, output.exact_half_width) = both.unzip();
    }
    map.typical_were_given = typical.were_given;
    Some(())
}

fn add_names(map: &mut Map, names: Names) -> Option<()> {
    let parts = |label: Label| {
        let cell = label.cell.map(|(column, row)| LogCell { column, row });
        (label.name, label.unit, cell)
    };
    let (mut inputs, mut outputs) = (names.inputs.into_iter(), names.outputs.into_iter());
    for input in &mut map.inputs {
        let label;
        (label, input.range) = inputs.next()?;
        (input.name, input.unit, input.cell) = parts(label);
    }
    for output in &mut map.outputs {
        (output.name, output.unit, output.cell) = parts(outputs.next()?);
    }
    map.row_seconds = names.row_seconds;
    map.has_names = true;
    Some(())
}
