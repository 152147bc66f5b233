//! The top of the page for a model that was learned from a log.

use itertools::chain;

use super::html::{Html, all, figures, paragraph, table};
use super::{Drawn, overview};
use crate::text::percent;
use crate::{Learned, Map};

pub(super) fn section(map: &Map, learned: &Learned, drawn: &[Drawn], has_log: bool) -> Html {
    let row = |(index, drawn): (usize, Option<&Drawn>)| {
        let (output, held_out) = (&map.outputs()[index], learned.outputs[index]);
        let size = |size: Option<f64>| size.map_or("-".to_owned(), |it| figures(it, 3));
        let cells = [
            size(held_out.rmse),
            size(held_out.half_width),
            percent(held_out.missed, 2),
        ];
        chain([overview::name(output, drawn)], cells.map(Html::text)).collect()
    };
    let header = ["On the held-out rows", "RMSE", "Mean half-width", "Missed"];
    let advice = (!has_log).then(|| {
        paragraph("To see the estimates against a reference, pass the flag --log. A later log than the one that was learned from is the honest test.")
    });
    let pieces = [
        paragraph(format!(
            "{learned} They hold while the process behaves as it did in that log."
        )),
        table(
            header.map(Html::text),
            overview::listed(map, drawn).map(row),
        ),
        overview::remarks(map, drawn),
    ];
    all(chain(pieces, advice))
}
