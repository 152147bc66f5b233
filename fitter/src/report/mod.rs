//! What results show to people: a self-contained page of pictures, and tables as text.

mod assumptions;
mod optimality;
#[cfg(feature = "report")]
mod page;
mod summaries;
mod witness_table;

pub(crate) use assumptions::assumptions;
pub use optimality::optimality_warnings;
#[cfg(feature = "report")]
pub use page::{Report, ReportOptions, report};
pub use summaries::audit_summary;
