//! Charts as SVG. This is the one module that knows plotters, which escapes the text it draws.

use std::ops::Range;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::html::{Html, figures};

pub type Point = (f64, f64);
pub type Colour = RGBColor;

// Okabe and Ito's colours, which stay apart for the colour-blind.
pub const BLUE: Colour = RGBColor(0, 114, 178);
pub const ORANGE: Colour = RGBColor(230, 159, 0);
pub const RED: Colour = RGBColor(213, 94, 0);
pub const INK: Colour = RGBColor(33, 37, 41);
const GRID: Colour = RGBColor(228, 231, 235);

const FONT: (&str, u32) = ("sans-serif", 17);
pub const THIRD_WIDTH: u32 = 400;
pub const HALF_WIDTH: u32 = 540;
pub const FULL_WIDTH: u32 = 1110;
const HEIGHT: u32 = 320;
const LABEL_CHARACTERS: usize = 26;
/// A range narrower than this share of its values differs by rounding, and is drawn as one value.
const LEAST_WIDTH: f64 = 1e-12;
/// A tick this near zero, as a share of the range, is labelled 0 and not with its rounding error.
const ZERO_TICK: f64 = 1e-9;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Axes<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawing<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Something drawn on a chart. Points that are not finite leave a gap.
pub enum Layer {
    Line(Vec<Point>, Colour),
    /// A thin line, for many points.
    Trace(Vec<Point>),
    /// Each with its x, its low end and its high end.
    Band(Vec<[f64; 3]>, Colour),
    Dots(Vec<Point>, Colour),
    /// Small, faint dots, for many points.
    Cloud(Vec<Point>, Colour),
    /// Upright strokes, each with its x, its low end and its high end.
    Strokes(Vec<[f64; 3]>, Colour),
    /// Marks on the horizontal axis.
    Ticks(Vec<f64>),
    /// A vertical stripe, or a line if its ends meet.
    Stripe([f64; 2], Colour),
}

pub struct Chart<'a> {
    pub width: u32,
    pub x_label: &'a str,
    pub y_label: &'a str,
    pub x_range: [f64; 2],
    /// If the horizontal axis counts time since 1970, the seconds in one of its units.
    pub dates: Option<f64>,
    pub from_zero: bool,
    pub layers: Vec<Layer>,
}

/// Values at the nodes of a grid, the second axis running fastest.
pub struct HeatMap<'a> {
    pub nodes: [&'a [f64]; 2],
    pub values: &'a [f64],
    /// The values at the ends of the colour scale.
    pub scale: [f64; 2],
    pub sensors: Vec<Point>,
    pub target: [Point; 2],
}

fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawing) -> Html {
    let mut text = String::new();
    let drawn = draw(&SVGBackend::with_string(&mut text, size).into_drawing_area());
    match drawn {
        Ok(()) => Html::trusted(text),
        Err(error) => Html::text(format!("This chart could not be drawn: {error}")),
    }
}

/// The least and greatest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let ends = finite.map(|value| [value; 2]);
    let widest = ends.reduce(|[low, high], [value, _]| [low.min(value), high.max(value)]);
    widest.unwrap_or([0.0, 1.0])
}

/// Never empty, as plotters cannot place ticks on an empty range.
fn padded([low, high]: [f64; 2], share: f64) -> Range<f64> {
    let size = low.abs().max(high.abs());
    let pad = match high - low {
        width if width > LEAST_WIDTH * size => share * width,
        _ if size > 0.0 => 0.1 * size,
        _ => 1.0,
    };
    low - pad..high + pad
}

/// How far `value` is along `range`, from 0 to 1.
fn share_of(range: &Range<f64>, value: f64) -> f64 {
    (value - range.start) / (range.end - range.start)
}

/// With as many digits as tell the ticks of `range` apart.
fn tick(value: f64, range: &Range<f64>) -> String {
    let width = range.end - range.start;
    if value.abs() < ZERO_TICK * width {
        return "0".to_owned();
    }
    let shared_digits = (value.abs() / width).log10().ceil().max(0.0) as usize;
    figures(value, 3 + shared_digits)
}

fn longest_tick(range: &Range<f64>) -> u32 {
    let middle = (range.start + range.end) / 2.0;
    let ticks = [range.start, middle, range.end].map(|value| tick(value, range).len() as u32);
    ticks.into_iter().max().unwrap_or(0)
}

const DAY: f64 = 86_400.0;

/// The unit, in seconds, in which round numbers make good ticks on a span of time.
pub fn time_unit(seconds: f64) -> f64 {
    let units = [(DAY, 10.0), (3600.0, 4.0), (60.0, 10.0)];
    let fitting = units.iter().find(|(unit, least)| seconds > unit * least);
    fitting.map_or(1.0, |&(unit, _)| unit)
}

fn date(value: f64, unit: f64) -> String {
    let pattern = match unit {
        DAY => "%Y-%m-%d",
        1.0 => "%H:%M:%S",
        // A log with times of day alone starts on the first day of 1970.
        _ if value * unit < 30.0 * DAY => "%H:%M",
        _ => "%b %-d %H:%M",
    };
    jiff::Timestamp::from_second((value * unit).round() as i64)
        .map_or(String::new(), |time| time.strftime(pattern).to_string())
}

fn axes<'a, 'b>(
    area: &'a Area<'b>,
    [x, y]: [Range<f64>; 2],
    labels: [&str; 2],
    dates: Option<f64>,
) -> Drawing<Axes<'a, 'b>> {
    let x_ticks = match (area.dim_in_pixel().0, longest_tick(&x) > 7) {
        (..=THIRD_WIDTH, true) => 3,
        (..=THIRD_WIDTH, false) | (..FULL_WIDTH, true) => 5,
        _ => 9,
    };
    let mut axes = ChartBuilder::on(area)
        .margin(8)
        .margin_right(dates.map_or(16.max(4 * longest_tick(&x)), |_| 48))
        .x_label_area_size(44)
        .y_label_area_size(28 + 8 * longest_tick(&y).max(6))
        .build_cartesian_2d(x.clone(), y.clone())?;
    let x_tick = |&value: &f64| dates.map_or_else(|| tick(value, &x), |unit| date(value, unit));
    axes.configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .x_labels(x_ticks)
        .y_labels(7)
        .label_style(FONT)
        .x_label_formatter(&x_tick)
        .y_label_formatter(&|&value| tick(value, &y))
        .x_desc(shortened(labels[0], area.dim_in_pixel().0 as usize / 14))
        .y_desc(shortened(labels[1], 30))
        .draw()?;
    Ok(axes)
}

/// About how many average letters a character is as wide as.
fn breadth(character: char) -> usize {
    1 + usize::from(character >= '\u{1100}' || "MWm@%".contains(character))
}

fn width(text: &str) -> usize {
    text.chars().map(breadth).sum()
}

/// At most so wide, with the middle left out: names differ at either end.
fn shortened(text: &str, most: usize) -> String {
    if width(text) <= most {
        return text.to_owned();
    }
    let fitting = |characters: &mut dyn Iterator<Item = char>| {
        let mut used = 0;
        let kept = characters.take_while(|&character| {
            used += breadth(character);
            used <= most / 2
        });
        kept.map(char::len_utf8).sum::<usize>()
    };
    let (start, end) = (fitting(&mut text.chars()), fitting(&mut text.chars().rev()));
    format!("{}…{}", &text[..start], &text[text.len() - end..])
}

impl Layer {
    fn heights(&self) -> Vec<f64> {
        match self {
            Self::Line(points, _)
            | Self::Trace(points)
            | Self::Dots(points, _)
            | Self::Cloud(points, _) => points.iter().map(|point| point.1).collect(),
            Self::Band(slices, _) | Self::Strokes(slices, _) => {
                slices.iter().flat_map(|it| [it[1], it[2]]).collect()
            }
            Self::Ticks(_) | Self::Stripe(..) => Vec::new(),
        }
    }

    fn draw(&self, axes: &Axes) -> Drawing {
        let (area, height) = (axes.plotting_area(), axes.y_range());
        match self {
            Self::Line(points, colour) => (points.split(|point| !point.1.is_finite()))
                .try_for_each(|run| area.draw(&PathElement::new(run, colour.stroke_width(2)))),
            Self::Trace(points) => area.draw(&PathElement::new(&points[..], INK)),
            Self::Band(slices, colour) => {
                slices.split(|it| !it[1].is_finite()).try_for_each(|run| {
                    let lows = run.iter().map(|&[x, low, _]| (x, low));
                    let highs = run.iter().rev().map(|&[x, _, high]| (x, high));
                    area.draw(&Polygon::new(
                        lows.chain(highs).collect_vec(),
                        colour.mix(0.3),
                    ))
                })
            }
            Self::Dots(points, colour) => (points.iter().filter(|point| point.1.is_finite()))
                .try_for_each(|&point| area.draw(&Circle::new(point, 4, colour.filled()))),
            Self::Cloud(points, colour) => (points.iter().filter(|it| (it.0 + it.1).is_finite()))
                .try_for_each(|&it| area.draw(&Circle::new(it, 2, colour.mix(0.5).filled()))),
            Self::Strokes(slices, colour) => slices.iter().try_for_each(|&[x, low, high]| {
                area.draw(&PathElement::new(
                    [(x, low), (x, high)],
                    colour.mix(0.45).stroke_width(2),
                ))
            }),
            Self::Ticks(places) => places.iter().try_for_each(|&x| {
                let triangle = Polygon::new([(-5, 0), (5, 0), (0, -10)], INK);
                area.draw(&(EmptyElement::at((x, height.start)) + triangle))
            }),
            &Self::Stripe([from, to], colour) => {
                let corners = [(from, height.start), (to, height.end)];
                match from == to {
                    true => area.draw(&PathElement::new(corners, colour.mix(0.25).stroke_width(7))),
                    false => area.draw(&Rectangle::new(corners, colour.mix(0.15).filled())),
                }
            }
        }
    }
}

impl Chart<'_> {
    pub fn draw(&self) -> Html {
        let heights = self.layers.iter().flat_map(Layer::heights);
        let mut y = padded(extent(heights.chain(self.from_zero.then_some(0.0))), 0.08);
        if self.from_zero {
            y.start = 0.0;
        }
        svg((self.width, HEIGHT), |area| {
            let ranges = [padded(self.x_range, 0.015), y];
            let axes = axes(area, ranges, [self.x_label, self.y_label], self.dates)?;
            self.layers.iter().try_for_each(|layer| layer.draw(&axes))
        })
    }
}

impl HeatMap<'_> {
    pub fn draw(&self) -> Html {
        let values = padded(self.scale, 0.0);
        let colour = |value: f64| match value.is_finite() {
            true => ViridisRGB::get_color(share_of(&values, value).clamp(0.0, 1.0)),
            false => GRID,
        };
        let [across, up] = self.nodes;
        let edges = |nodes: &[f64], index: usize| {
            let neighbours = [index.saturating_sub(1), (index + 1).min(nodes.len() - 1)];
            neighbours.map(|next| (nodes[next] + nodes[index]) / 2.0)
        };
        svg((HALF_WIDTH, HEIGHT + 60), |whole| {
            let (area, key) =
                whole.split_horizontally(HALF_WIDTH - 30 - 8 * longest_tick(&values).min(20));
            let ranges = [across, up].map(|nodes| padded(extent(nodes.iter().copied()), 0.015));
            let axes = axes(&area, ranges, ["x", "y"], None)?;
            let area = axes.plotting_area();
            for (index, &value) in self.values.iter().enumerate() {
                let (x, y) = (edges(across, index / up.len()), edges(up, index % up.len()));
                let corners = [(x[0], y[0]), (x[1], y[1])];
                area.draw(&Rectangle::new(corners, colour(value).filled()))?;
            }
            let radius = if self.sensors.len() > 50 { 2 } else { 4 };
            for &sensor in &self.sensors {
                area.draw(&Circle::new(sensor, radius + 1, WHITE.filled()))?;
                area.draw(&Circle::new(sensor, radius, INK.filled()))?;
            }
            let [low, high] = self.target;
            let outline = [low, (high.0, low.1), high, (low.0, high.1), low];
            for (colour, width) in [(WHITE, 6), (RED, 3)] {
                match low == high {
                    true => area.draw(&Cross::new(low, 5 + width / 2, colour.stroke_width(width))),
                    false => area.draw(&PathElement::new(outline, colour.stroke_width(width - 1))),
                }?;
            }
            colour_key(&key, &values, colour)
        })
    }
}

fn colour_key(area: &Area, values: &Range<f64>, colour: impl Fn(f64) -> Colour) -> Drawing {
    let (top, steps, step) = (14, 60, 5);
    let value =
        |index: i32| values.end - (values.end - values.start) * f64::from(index) / f64::from(steps);
    for index in 0..steps {
        let corners = [(0, top + index * step), (14, top + (index + 1) * step)];
        area.draw(&Rectangle::new(corners, colour(value(index)).filled()))?;
    }
    let style = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
    [0, steps / 2, steps].into_iter().try_for_each(|index| {
        let label = tick(value(index), values);
        area.draw_text(&label, &style, (19, top + index * step))
    })
}

/// One bar per name, from 0 to its value. An infinite value is called "no bound".
pub fn bars(bars: &[(String, f64)], in_words: fn(f64) -> String) -> Html {
    const ROW: i32 = 24;
    let label = |(name, _): &(String, f64)| shortened(name, LABEL_CHARACTERS);
    let labels = bars.iter().map(label).collect_vec();
    let left = 20 + 8 * labels.iter().map(|label| width(label)).max().unwrap_or(0) as i32;
    let right = HALF_WIDTH as i32 - 90;
    let range = padded(extent(bars.iter().map(|bar| bar.1).chain([0.0])), 0.0);
    let pixel = |value| left + (f64::from(right - left) * share_of(&range, value).min(1.0)) as i32;
    let aligned = |side| TextStyle::from(FONT).pos(Pos::new(side, VPos::Center));
    svg((HALF_WIDTH, ROW as u32 * bars.len() as u32 + 8), |area| {
        for (row, (label, &(_, value))) in (0..).zip(labels.iter().zip(bars)) {
            let middle = 4 + row * ROW + ROW / 2;
            let (colour, text) = match value {
                f64::INFINITY => (RED, "no bound".to_owned()),
                _ if value.is_nan() => (GRID, "not proved".to_owned()),
                _ if value < 0.0 => (ORANGE, in_words(value)),
                _ => (BLUE, in_words(value)),
            };
            let (from, to) = (pixel(value.min(0.0)), pixel(value.max(0.0)));
            area.draw_text(label, &aligned(HPos::Right), (left - 8, middle))?;
            let corners = [(from, middle - 8), (to.max(from + 1), middle + 8)];
            area.draw(&Rectangle::new(corners, colour.filled()))?;
            area.draw_text(&text, &aligned(HPos::Left), (to + 6, middle))?;
        }
        Ok(())
    })
}
