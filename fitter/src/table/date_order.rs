//! Settles from a whole column whether its dates put the day or the month first.

use super::Record;
use super::clock::Clock;
use super::csv_file::CsvFile;
use super::message::quoted;
use super::timestamp::{DATE_ORDERS, DateOrder};
use crate::Error;

/// A wrong order turns each midnight into a leap of a month or a year. An order is dropped for
/// that when it makes the log cover this many times as long.
const IMPLAUSIBLY_LONGER: f64 = 5.0;

/// The column as read in one order.
struct Interpretation {
    order: DateOrder,
    latest: Option<f64>,
    travelled: f64,
    least_step: f64,
}

impl Interpretation {
    fn advance(&mut self, time: f64) {
        let step = (time - self.latest.replace(time).unwrap_or(time)).abs();
        self.travelled += step;
        if step > 0.0 {
            self.least_step = self.least_step.min(step);
        }
    }
}

pub(super) struct Settled {
    pub order: DateOrder,
    /// Tells the user why, if the order is only likely.
    pub remark: Option<String>,
    /// If the order stays open, the error for work that depends on it.
    pub doubt: Option<Error>,
}

/// Reads as far as it must, and leaves the table at its start. Steps between rows may not depend on
/// the order, but the rows that a file `is_joined` to do.
pub(super) fn settle(
    table: &mut CsvFile,
    clock: &Clock,
    is_joined: bool,
) -> Result<Settled, Error> {
    let settled = |order, remark, doubt| {
        Ok(Settled {
            order,
            remark,
            doubt,
        })
    };
    let start = |order| Interpretation {
        order,
        latest: None,
        travelled: 0.0,
        least_step: f64::INFINITY,
    };
    let mut orders = Vec::from(DATE_ORDERS.map(start));
    let (mut record, mut example) = (Record::default(), None);
    while orders.len() > 1 && table.next(&mut record)? {
        let Some(stamp) = clock.timestamp(&record) else {
            continue;
        };
        // Year first with two digits is rare, and would keep most other columns open for ever.
        let fits = |read: &Interpretation| stamp.seconds(read.order).is_some();
        if orders
            .iter()
            .any(|it| it.order != DateOrder::Ymd && fits(it))
        {
            orders.retain(fits);
        } else if stamp.seconds(DateOrder::Ymd).is_some() {
            orders.retain(|read| read.order == DateOrder::Ymd);
        }
        if stamp.order.is_some() && example.is_none() && orders.len() > 1 {
            orders.truncate(1);
        }
        example.get_or_insert_with(|| (record.line, quoted(record.cell(clock.fields[0].0))));
        for read in &mut orders {
            if let Some(time) = stamp.seconds(read.order) {
                read.advance(time);
            }
        }
    }
    table.rewind()?;
    orders.sort_by(|a, b| a.travelled.total_cmp(&b.travelled));
    let ([best, rivals @ ..], Some((line, example))) = (&orders[..], example) else {
        return settled(DateOrder::Dmy, None, None);
    };
    let leaps = |rival: &Interpretation| {
        let same_step = rival.least_step == best.least_step || rival.order == DateOrder::Ymd;
        same_step && rival.travelled > IMPLAUSIBLY_LONGER * best.travelled
    };
    let order = ["day, month, year", "month, day, year", "year, month, day"][best.order as usize];
    if rivals.iter().all(|rival| rival.travelled == best.travelled) {
        // No other order fits, or all rows are on one date and every order gives the same steps.
        let is_open = is_joined
            && rivals
                .iter()
                .any(|rival| rival.order != DateOrder::Ymd && rival.latest != best.latest);
        let why = format!(
            "nothing shows the order in {example}, which is read as {order}; option `date_order` overrides that"
        );
        settled(best.order, is_open.then_some(why), None)
    } else if rivals.iter().all(leaps) {
        let why = format!(
            "dates such as {example} are read as {order}, since any other order leaps by months; \
             option `date_order` overrides that"
        );
        settled(best.order, Some(why), None)
    } else {
        let message = format!("no date shows whether {example} has the day or the month first");
        let doubt = table.header.error(message).at_line(line).with_cure(
            "pass option `date_order` dmy, option `date_order` mdy or option `date_order` ymd",
        );
        settled(best.order, None, Some(doubt))
    }
}
