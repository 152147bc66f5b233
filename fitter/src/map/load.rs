//! Reads a map file on the host. The runtime's own checks come first.

use super::host_sections::{Counts, Figures, Label, Names, NamesOfMeans, Typical};
use super::{
    Assumption, Map, MapCounts, MapDerived, MapEnvelope, MapFactor, MapInput, MapOutput, MapRow,
};
use crate::Error;
use crate::problem::{HeldOut, Learned, LogCell};
use mixbound_checker::stored::{
    DERIVED_NAMES, TYPICAL_WIDTHS, host_section as section, is_padded_with_zeros,
};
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
    let mut scalings =
        Vec::from_iter(map.inputs.iter().map(|input| {
            (input.counts).map_or([1.0, 0.0], |counts| [counts.scale, counts.offset])
        }));
    let derived_names = section(bytes, DERIVED_NAMES)?.unwrap_or_default();
    add_derived(&mut map, &contents, &mut scalings, derived_names)
        .and_then(|()| add_outputs(&mut map, &contents, &scalings))
        .and_then(|()| add_learned(&mut map, bytes))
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
        confidence: map.confidence().map(shortest),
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

/// Through its shortest digits, so that 0.95 stays 0.95.
fn shortest(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

/// Per input and derived input, the scale and the offset that give the value of the device's number.
type Scalings = Vec<[f64; 2]>;

fn add_derived(
    map: &mut Map,
    contents: &Contents<'_>,
    scalings: &mut Scalings,
    names: Vec<String>,
) -> Option<()> {
    let (mut stored, mut names) = (contents.factors(), names.into_iter());
    while let Some(first) = stored.next() {
        let second = if first.has_partner {
            Some(stored.next()?)
        } else {
            None
        };
        let mut bits = second.map_or(0, |_| format::PRODUCT_SHIFT as i32);
        let mut factors = Vec::new();
        for factor in [first].into_iter().chain(second) {
            let exponent = map.is_fixed_point.then(|| factor.row.share().cast_signed());
            bits += i32::from(exponent.unwrap_or(0));
            let row = real_row(factor.row, exponent, scalings)?;
            mark_used(&mut map.inputs, &row);
            factors.push(MapFactor {
                weights: row.weights,
                offset: row.offset,
                limits: real_limits(*factor.limits, exponent)?,
            });
        }
        scalings.push([libm::ldexp(1.0, bits * i32::from(map.is_fixed_point)), 0.0]);
        let name = (names.next()).unwrap_or_else(|| format!("derived_{}", map.derived.len()));
        map.derived.push(MapDerived { name, factors });
    }
    (stored.is_empty() && map.derived.len() <= format::MOST_DERIVED).then_some(())
}

fn add_learned(map: &mut Map, bytes: &[u8]) -> Option<()> {
    let Some(stored) = format::Learned::find(bytes) else {
        return Some(());
    };
    let float = |word: Word| shortest(f32::from_le_bytes(word));
    let known = |size: f64| (size > 0.0).then_some(size);
    let of_output = |(&[rmse, missed, half_width], output): (&[Word; 3], &MapOutput)| HeldOut {
        missed: float(missed),
        rmse: known(shortest(real(rmse, output.exponent) as f32)),
        half_width: known(float(half_width)),
    };
    let learned = map.learned.insert(Learned {
        coverage: float(stored.coverage),
        held_out: u32::from_le_bytes(stored.held_out).into(),
        outputs: (stored.outputs.iter().zip(&map.outputs).map(of_output)).collect(),
    });
    let is_share = learned.coverage > 0.0 && learned.coverage <= 1.0;
    (is_share && stored.outputs.len() == map.outputs.len()).then_some(())
}

fn mark_used(inputs: &mut [MapInput], row: &MapRow) {
    for &(index, _) in &row.weights {
        inputs
            .get_mut(index)
            .into_iter()
            .for_each(|input| input.used = true);
    }
}

fn real_limits(words: [Word; 2], exponent: Option<i16>) -> Option<[f64; 2]> {
    let limits = words.map(|end| match (exponent, i32::from_le_bytes(end)) {
        (Some(_), i32::MIN) => f64::NEG_INFINITY,
        (Some(_), i32::MAX) => f64::INFINITY,
        _ => real(end, exponent),
    });
    (limits[0] <= limits[1]).then_some(limits)
}

fn add_outputs(map: &mut Map, contents: &Contents<'_>, scalings: &Scalings) -> Option<()> {
    for (row, &[_, least, most, scaling]) in contents.rows().zip(contents.outputs) {
        let exponent = i16::from_le_bytes([scaling[2], scaling[3]]);
        let exponent = map.is_fixed_point.then_some(exponent);
        let limits = real_limits([least, most], exponent)?;
        let name = format!("output_{}", row.subject);
        let row = real_row(row, exponent, scalings)?;
        mark_used(&mut map.inputs, &row);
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
        let row = real_row(row, output.exponent, scalings)?;
        output.fallbacks.push(row);
    }
    for row in contents.envelope() {
        let (output, role) = (map.outputs.get_mut(row.subject)?, row.share());
        let row = real_row(row, output.exponent, scalings)?;
        mark_used(&mut map.inputs, &row);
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

fn real_row(row: Row<'_>, exponent: Option<i16>, scalings: &Scalings) -> Option<MapRow> {
    let mut offset = real(row.offset(), exponent);
    let mut weights = Vec::new();
    for (input, weight) in row.terms() {
        let mut weight = real(weight, exponent);
        let [scale, zero] = *scalings.get(input)?;
        if exponent.is_some() {
            weight /= scale * f64::from(1_u32.checked_shl(row.shift())?);
            offset -= weight * zero;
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
        output.lower_bound.take_if(|bound| bound.is_nan());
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
