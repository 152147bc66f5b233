//! One sheet of an .xlsx workbook as CSV text, in which each line has its row's number.

use super::message::{listed, quoted};
use crate::{Error, ErrorKind};
use calamine::{DataRef, Reader, Xlsx};
use quick_xml::events::Event;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

/// The most bytes of the file itself, of all that it unpacks to, and of the sheet as CSV.
pub(super) const MOST_BYTES: u64 = 256 << 20;
/// Sheets are streamed, but shared text and styles are held in memory.
const MOST_BYTES_BESIDE_SHEETS: u64 = 32 << 20;
/// The most bytes of a cell, or of any other piece of XML. A spreadsheet allows 32,767 characters.
const LONGEST_CELL: u64 = 1 << 20;
/// The parser remembers the name of each element that is open.
const DEEPEST_XML: usize = 64;
const MOST_PARTS: usize = 10_000;
/// So many sheets are searched for the largest.
const SEARCHED_SHEETS: usize = 32;

type Workbook = Xlsx<BufReader<File>>;

/// The text, and words that say which sheet it is of.
pub(super) fn to_csv(mut file: File, sheet: Option<&str>) -> Result<(File, String), Error> {
    check_size(&mut file)?;
    file.rewind()?;
    let mut workbook = Workbook::new(BufReader::new(file)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    let is_asked =
        |name: &&String| sheet.is_none_or(|it| it.trim().eq_ignore_ascii_case(name.trim()));
    let mut largest: Option<(Extent, &String)> = None;
    for name in names.iter().filter(is_asked).take(SEARCHED_SHEETS) {
        let extent = match Extent::of(&mut workbook, name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            extent => extent.map_err(unreadable)?,
        };
        if largest.as_ref().is_none_or(|it| extent.cells > it.0.cells) {
            largest = Some((extent, name));
        }
    }
    let Some((extent, name)) = largest else {
        let asked = sheet.map(|name| format!(" named {}", quoted(name)));
        let error = Error::invalid(format!("there is no sheet{}", asked.unwrap_or_default()));
        return Err(error.with_cure(format!(
            "pass option `sheet` with one of {}",
            listed(&names)
        )));
    };
    let mut text = tempfile::tempfile()?;
    write_sheet(&mut workbook, name, extent.width, &mut text)?;
    text.rewind()?;
    let mut remark = format!("sheet {}", quoted(name));
    if sheet.is_none() && names.len() > 1 {
        let others = listed(names.iter().filter(|&other| other != name));
        remark += &format!(" (the largest; option `sheet` chooses {others})");
    }
    Ok((text, remark))
}

/// Unpacks everything once and keeps nothing, since the sizes that an archive states can be false.
fn check_size(file: &mut File) -> Result<(), Error> {
    if file.metadata()?.len() > MOST_BYTES {
        return Err(too_large("is larger than the limit of 256 MiB"));
    }
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(unreadable)?;
    if archive.len() > MOST_PARTS {
        return Err(too_large(&format!(
            "has more than the limit of {MOST_PARTS} parts"
        )));
    }
    let (mut total, mut beside_sheets) = (0, 0);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let is_xml = name.ends_with(".xml") || name.ends_with(".rels");
        let is_sheet = name.contains("worksheets/sheet");
        // Pictures and the order of calculation are never read.
        let is_held = is_xml && !is_sheet && !name.ends_with("calcchain.xml");
        let room = match is_held {
            true => (MOST_BYTES - total).min(MOST_BYTES_BESIDE_SHEETS - beside_sheets),
            false => MOST_BYTES - total,
        };
        let mut part = part.take(room + 1);
        let shape = if is_xml { check_xml(&mut part) } else { Ok(()) };
        std::io::copy(&mut part, &mut std::io::sink()).map_err(unreadable)?;
        let length = room + 1 - part.limit();
        total += length;
        beside_sheets += if is_held { length } else { 0 };
        if total > MOST_BYTES {
            return Err(too_large("unpacks to more than the limit of 256 MiB"));
        } else if beside_sheets > MOST_BYTES_BESIDE_SHEETS {
            return Err(too_large(
                "has more than the limit of 32 MiB of text and styles",
            ));
        }
        shape?;
    }
    Ok(())
}

/// Refuses XML that could not be streamed in little memory.
fn check_xml(part: impl Read) -> Result<(), Error> {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(part).take(LONGEST_CELL));
    let (mut buffer, mut depth, mut cell_depth) = (Vec::new(), 0, None);
    loop {
        buffer.clear();
        let event = xml.read_event_into(&mut buffer);
        match event {
            _ if xml.get_ref().limit() == 0 => {
                return Err(too_large("has a cell longer than the limit of 1 MiB"));
            }
            Err(cause) => return Err(unreadable(cause)),
            Ok(Event::Eof) => return Ok(()),
            Ok(Event::Start(_)) if depth == DEEPEST_XML => {
                return Err(too_large(&format!(
                    "nests XML deeper than the limit of {DEEPEST_XML}"
                )));
            }
            Ok(Event::Start(element)) => {
                cell_depth = cell_depth.or((element.local_name().as_ref() == "c").then_some(depth));
                depth += 1;
            }
            Ok(Event::End(_)) => {
                depth = depth.saturating_sub(1);
                cell_depth = cell_depth.filter(|&outside| outside < depth);
            }
            Ok(_) => {}
        }
        if cell_depth.is_none() {
            xml.get_mut().set_limit(LONGEST_CELL);
        }
    }
}

#[derive(Default)]
struct Extent {
    cells: u64,
    width: u32,
}

impl Extent {
    fn of(workbook: &mut Workbook, sheet: &str) -> Result<Self, calamine::XlsxError> {
        let (mut cells, mut extent) = (workbook.worksheet_cells_reader(sheet)?, Self::default());
        while let Some(cell) = cells.next_cell()? {
            if *cell.get_value() != DataRef::Empty {
                extent.cells += 1;
                extent.width = extent.width.max(cell.get_position().1.saturating_add(1));
            }
        }
        Ok(extent)
    }
}

/// Rows that hold anything are padded to `width`, as a spreadsheet does when it saves CSV.
fn write_sheet(
    workbook: &mut Workbook,
    sheet: &str,
    width: u32,
    out: &mut File,
) -> Result<(), Error> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut out, mut written) = (BufWriter::new(out), 0);
    let mut put = |text: &str, times: u32| {
        written += text.len() as u64 * u64::from(times);
        match written > MOST_BYTES {
            true => Err(too_large(
                "has a sheet that passes the limit of 256 MiB as text",
            )),
            false => Ok(out.write_all(text.repeat(times as usize).as_bytes())?),
        }
    };
    let mut last: Option<(u32, u32)> = None;
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        let (row, column) = cell.get_position();
        let from = match last.replace((row, column)) {
            Some(before) if before >= (row, column) => {
                return Err(unreadable("its cells are out of order"));
            }
            Some((same, from)) if same == row => from,
            Some((earlier, from)) => {
                put(",", width.saturating_sub(from + 1))?;
                put("\n", row - earlier)?;
                0
            }
            None => put("\n", row).map(|()| 0)?,
        };
        put(",", column - from)?;
        put(&spelled(cell.get_value()), 1)?;
    }
    put(
        ",",
        last.map_or(0, |(_, column)| width.saturating_sub(column + 1)),
    )?;
    Ok(out.flush()?)
}

fn spelled(value: &DataRef) -> String {
    let text = |text: &str| {
        format!(
            "\"{}\"",
            text.replace('"', "\"\"").replace(['\n', '\r'], " ")
        )
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // A fourth decimal keeps 1.234 from being read as thousands where text has decimal commas.
        DataRef::Float(number)
            if number
                .to_string()
                .split_once('.')
                .is_some_and(|it| it.1.len() == 3) =>
        {
            format!("{number}0")
        }
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::SharedString(words) => text(words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            text(words)
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let mut clock = format!("{hour:02}:{minute:02}:{second:02}");
            if milli > 0 {
                clock += &format!(".{milli:03}");
            }
            match time.is_duration() || time.as_f64() < 1.0 {
                true => clock,
                false => format!("{year:04}-{month:02}-{day:02}T{clock}"),
            }
        }
    }
}

fn too_large(what: &str) -> Error {
    let error = Error::new(ErrorKind::TooLarge, format!("the workbook {what}"));
    error.with_cure("save the sheet as CSV, which may be of any length")
}

fn unreadable(cause: impl Display) -> Error {
    let error = Error::invalid(format!(
        "it is an archive, but no readable .xlsx workbook: {cause}"
    ));
    error.with_cure("unpack it, or save the sheet as CSV")
}
