//! Decides whether the numbers in a mixbound map are true. It holds no solver and believes none.
//!
//! [`verify`] takes a problem, a map's bytes and a proof. It rebuilds the constraints from the
//! problem, evaluates weak duality with the proof's multipliers, bounds the device's rounding, and
//! compares the result with each number in the map. A wrong proof can only make it refuse.
//!
//! Every operation is exact or rounded outwards, and a number counts as zero only if it is exactly
//! zero. To audit the crate, read it in this order:
//!
//! | Module | Shows |
//! | --- | --- |
//! | [`problem`], [`proof`] | What is assumed, and what is offered as evidence |
//! | [`arithmetic`] | That each computed interval holds the exact number |
//! | `limits`, `constraints` | That every allowed process and reading obeys each constraint |
//! | `model`, `elimination` | How large a linear functional can be over the model |
//! | `duality` | How those add up to a row's error in exact arithmetic |
//! | `formula` | The same for a row that rests on a formula |
//! | [`rounding`], [`derived`] | What the device's arithmetic adds |
//! | [`stored`], `verify` | That each number in the map covers all that |
//!
//! Programs call `mixbound::verify`. This crate's items serve the fitter of the same version, and
//! are no API.

#![forbid(unsafe_code)]

pub mod arithmetic;
mod constraints;
pub mod derived;
mod duality;
mod elimination;
mod formula;
mod limits;
pub mod model;
pub mod problem;
pub mod proof;
pub mod rounding;
pub mod stored;
mod verify;

pub use duality::{Checker, End, Functional, Proved};
pub use limits::{Limits, right_side_range};
pub use verify::{ALARM_DEVIATIONS, Verified, verify};

/// Why something could not be proved, as a clause in lower case.
pub type Refusal = String;

/// `Ok` if a condition holds, and otherwise a refusal for this cause.
fn require(condition: bool, cause: &str) -> Result<(), Refusal> {
    condition.then_some(()).ok_or_else(|| cause.to_owned())
}
