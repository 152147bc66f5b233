//! The guarantee, against an adversary that shares no code with the fitter.
//!
//! Each test draws problems, fits them, and finds the members and the noise that harm each row of
//! the map the most. The runtime's intervals must hold the truth, its alarm must stay silent, and
//! the harm must come within 1% of `model_error`, which must be within 0.1% of `lower_bound`.
//!
//! `GUARANTEE_SEEDS=100..200` runs other seeds. A failing problem is left in target/tmp.

mod adversary;
mod case;
mod claims;
mod device;
mod draw;
mod functions;
mod members;
mod own_set;
mod problem_file;
mod program;
mod trial;

use std::ops::Range;
use std::panic::catch_unwind;
use std::path::Path;

use draw::Feature::{self, *};
use draw::Kind::{self, *};
use trial::Trial;

const ALL_KINDS: &[Kind] = &[Continuous, Hilbert, Lipschitz, Operator];

fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("GUARANTEE_SEEDS") else {
        return 0..usual;
    };
    let (from, to) = range.split_once("..").expect("seeds are given as FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}

/// The seeds take turns over one to `most_axes` axes.
fn check(kinds: &[Kind], most_axes: u64, features: &[Feature], usual_seeds: u64) {
    let stream = features
        .iter()
        .fold(0, |stream, &feature| stream + (1 << feature as u64));
    let label: String = features
        .iter()
        .map(|feature| format!("-{feature:?}"))
        .collect();
    let mut failures = Vec::new();
    for &kind in kinds {
        trial::ATTACKED_ENDS.set(0);
        for seed in seeds(usual_seeds) {
            let axes = 1 + (seed % most_axes) as usize;
            let case = draw::case(stream << 32 | seed, kind, axes, features);
            // Saved first, so that a problem that takes too long can be looked at too.
            let path =
                Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{kind:?}{label}-{seed}.toml"));
            std::fs::write(&path, case.problem_file()).unwrap();
            let verdict = catch_unwind(|| Trial::new(&case, features).and_then(Trial::run));
            match verdict.unwrap_or_else(|_| Err("a panic".to_owned())) {
                Ok(()) => std::fs::remove_file(path).unwrap(),
                Err(failure) => failures.push(format!("{}: {failure}", path.display())),
            }
        }
        if features.contains(&Envelope) && trial::ATTACKED_ENDS.get() == 0 {
            failures.push(format!("no map of {kind:?}{label} had an envelope"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn point_readings_in_each_space() {
    check(ALL_KINDS, 3, &[], 12);
}

#[test]
fn means_over_intervals_and_boxes() {
    check(&[Continuous, Hilbert], 3, &[Means], 5);
    check(&[Lipschitz], 2, &[Means], 4);
}

#[test]
fn weighted_sums_of_values() {
    check(ALL_KINDS, 3, &[Sums], 3);
}

#[test]
fn relations_that_vary() {
    check(&[Continuous, Hilbert], 3, &[VaryingRelation], 5);
}

#[test]
fn relations_that_hold_roughly() {
    check(&[Continuous, Hilbert, Operator], 3, &[RoughRelation], 4);
    check(&[Lipschitz], 1, &[RoughRelation], 3);
}

#[test]
fn tolerances_that_vary() {
    check(&[Continuous], 3, &[ToleranceFactor], 6);
}

#[test]
fn bases_from_decay_rates_and_tables() {
    check(&[Continuous, Hilbert], 1, &[OwnBasis], 4);
}

#[test]
fn errors_in_percent() {
    check(ALL_KINDS, 2, &[Percent], 3);
}

#[test]
fn errors_in_percent_of_values_that_only_ranges_limit() {
    check(ALL_KINDS, 2, &[Percent, Open], 2);
    // The bound then rests on a range, so it must not outlive the reading that was checked against it.
    check(ALL_KINDS, 1, &[Percent, Open, Fallbacks], 2);
    check(ALL_KINDS, 1, &[Percent, Open, FixedPoint], 2);
}

#[test]
fn absurd_units_and_scales() {
    check(ALL_KINDS, 3, &[Scaled], 6);
    check(&[Continuous, Hilbert], 1, &[Scaled, OwnBasis], 4);
    check(ALL_KINDS, 3, &[Scaled, FixedPoint, Fallbacks], 3);
}

#[test]
fn domains_far_wider_than_the_sensors() {
    check(ALL_KINDS, 3, &[WideDomain, Scaled], 6);
    check(&[Continuous, Hilbert], 1, &[WideDomain, OwnBasis], 4);
}

#[test]
fn unmeasured_components() {
    check(ALL_KINDS, 3, &[Unmeasured], 6);
    check(ALL_KINDS, 3, &[Unmeasured, Scaled], 6);
    check(ALL_KINDS, 3, &[Unmeasured, Scaled, Open], 3);
}

#[test]
fn errors_in_combination() {
    check(ALL_KINDS, 3, &[Percent, Offset], 3);
    check(
        ALL_KINDS,
        3,
        &[Percent, Offset, Gaussian, Scaled, Unmeasured],
        3,
    );
    check(ALL_KINDS, 3, &[Percent, Clamped, Scaled], 3);
    check(
        ALL_KINDS,
        1,
        &[Percent, Offset, Gaussian, Open, Fallbacks],
        1,
    );
}

#[test]
fn limits_on_components() {
    check(ALL_KINDS, 3, &[Limits], 3);
    check(ALL_KINDS, 1, &[Limits, Scaled, Unmeasured], 2);
    check(&[Continuous, Hilbert, Lipschitz], 1, &[Limits, Means], 1);
}

#[test]
fn ranges_of_sensitivity_and_baselines() {
    check(ALL_KINDS, 2, &[Datasheet, Limits, Envelope], 2);
    check(
        ALL_KINDS,
        1,
        &[Datasheet, Limits, Percent, Offset, Scaled],
        2,
    );
    check(ALL_KINDS, 1, &[Datasheet, Open], 1);
}

#[test]
fn envelopes() {
    check(ALL_KINDS, 3, &[Envelope], 3);
    check(
        ALL_KINDS,
        1,
        &[Envelope, Datasheet, Limits, FixedPoint, Fallbacks],
        1,
    );
    check(ALL_KINDS, 1, &[Envelope, Window, Fallbacks], 2);
    check(ALL_KINDS, 1, &[Envelope, Gaussian, Percent], 1);
    check(&[Lipschitz], 1, &[Envelope, OwnSet], 2);
}

#[test]
fn envelopes_in_absurd_units() {
    check(ALL_KINDS, 1, &[Envelope, Scaled, WideDomain], 3);
    check(ALL_KINDS, 1, &[Envelope, Scaled, FixedPoint], 3);
}

#[test]
fn many_sensors() {
    check(&[Continuous, Hilbert, Lipschitz], 2, &[ManySites], 2);
}

#[test]
fn shared_offsets() {
    check(ALL_KINDS, 2, &[Offset], 3);
}

#[test]
fn clamped_readings() {
    check(ALL_KINDS, 2, &[Clamped], 3);
    check(ALL_KINDS, 1, &[Clamped, Fallbacks], 1);
}

#[test]
fn gaussian_noise_within_its_confidence() {
    check(ALL_KINDS, 2, &[Gaussian], 3);
}

#[test]
fn fixed_point() {
    check(ALL_KINDS, 2, &[FixedPoint], 3);
    check(ALL_KINDS, 1, &[FixedPoint, Fallbacks], 1);
}

#[test]
fn fallbacks() {
    check(ALL_KINDS, 2, &[Fallbacks], 2);
}

#[test]
fn windows_with_and_without_a_dropped_frame() {
    check(ALL_KINDS, 1, &[Window], 2);
    check(ALL_KINDS, 1, &[Window, Fallbacks], 1);
}

#[test]
fn whole_curves() {
    check(&[Continuous, Hilbert, Lipschitz], 1, &[Curve], 2);
}

#[test]
fn a_convex_set_of_the_users_own() {
    check(&[Lipschitz], 1, &[OwnSet], 6);
}

#[test]
fn audits_of_other_maps() {
    check(ALL_KINDS, 2, &[Audit], 3);
}

#[test]
fn lower_bounds_in_norms() {
    check(ALL_KINDS, 1, &[Norms], 2);
}

#[test]
fn a_cap_on_inputs() {
    check(&[Lipschitz, Operator], 2, &[FewInputs], 3);
}

#[test]
#[cfg(feature = "sdp")]
fn the_moments_method() {
    check(&[Continuous], 1, &[Moments], 3);
}

#[test]
fn many_features_at_once() {
    let all = [
        Means,
        Sums,
        VaryingRelation,
        RoughRelation,
        ToleranceFactor,
        OwnBasis,
        Percent,
        Offset,
    ];
    check(&[Continuous, Hilbert], 1, &all, 3);
}
