//! Intervals against exact fractions from another library, and against tabulated constants.

use mixbound_checker::arithmetic::{Interval, Number, RationalInterval, normal_tails};
use mixbound_checker::model::basis_means;
use mixbound_checker::problem::{Basis, Polyline, Region};
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn exact(number: f64) -> BigRational {
    BigRational::from_float(number).unwrap()
}

fn holds(interval: Interval, truth: &BigRational) -> bool {
    let is_above = |end: f64, truth: &BigRational| {
        BigRational::from_float(end).map_or(end > 0.0, |end| end >= *truth)
    };
    is_above(interval.high, truth) && is_above(-interval.low, &-truth)
}

/// Whole, ordinary, or of any size from subnormal to nearly overflowing.
fn draw(random: &mut ChaCha8Rng) -> f64 {
    match random.random_range(0..3) {
        0 => random.random_range(-4..5).into(),
        1 => random.random_range(-2.0..2.0),
        _ => f64::from_bits(random.random::<u64>() & !(1 << 52)),
    }
}

fn chains_hold_their_exact_results<N: Number>(count: usize) {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..count {
        let start = draw(&mut random);
        let (mut found, mut truth) = (N::from(start), exact(start));
        for _ in 0..4 {
            let [inside, other] = [(); 2].map(|()| draw(&mut random));
            let other = if random.random() { inside } else { other };
            let operand = N::from(Interval::new(inside.min(other), inside.max(other)));
            (found, truth) = match random.random_range(0..4) {
                0 => (found + operand, truth + exact(inside)),
                1 => (operand - found, exact(inside) - truth),
                2 if inside != 0.0 => (found / operand, truth / exact(inside)),
                _ => (found * operand, truth * exact(inside)),
            };
            assert!(holds(found.enclosure(), &truth), "{:?}", found.enclosure());
            assert!(!found.is_zero() || truth == exact(0.0));
        }
    }
}

#[test]
fn every_operation_holds_its_exact_result() {
    chains_hold_their_exact_results::<Interval>(3000);
    chains_hold_their_exact_results::<RationalInterval<64>>(1000);
}

#[test]
fn a_root_holds_its_exact_result() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for number in (0..1000).map(|_| draw(&mut random).abs()) {
        let Interval { low, high } = Interval::from(number).sqrt();
        assert!(exact(low).pow(2) <= exact(number) && exact(number) <= exact(high).pow(2));
    }
}

#[test]
fn only_an_exact_zero_is_zero() {
    type Fine = RationalInterval<256>;
    assert!((Fine::from(1.0) / 3.0.into() * 3.0.into() - 1.0.into()).is_zero());
    assert!((Interval::from(0.75) * 4.0.into() - 3.0.into()).is_zero());
    assert!(!(Interval::from(1e-200) * 1e-200.into()).is_zero());
    assert!(!Fine::from(-2000.0).exp().is_zero());
    assert_eq!(
        Interval::from(1.0) / Interval::new(-1e-300, 1.0),
        Interval::WHOLE
    );
}

/// A tabulated constant's first digits, and the interval that its later ones can fill.
fn tabulated<N: Number>(digits: &str) -> N {
    let nest = |rest: N, digit: u8| (rest + f64::from(digit - b'0').into()) / 10.0.into();
    digits
        .bytes()
        .rev()
        .fold(Interval::new(0.0, 1.0).into(), nest)
}

fn functions_meet_their_tables<N: Number>(accuracy: f64) {
    let third = N::from(1.0) / 3.0.into();
    for (found, digits) in [
        (
            N::pi() / 10.0.into(),
            "31415926535897932384626433832795028841971",
        ),
        (
            N::from(-1.0).exp(),
            "36787944117144232159552377016146086744581",
        ),
        (
            N::from(10.0).exp() / 1e5.into(),
            "22026465794806716516957900645284244366353",
        ),
        (
            N::from(-40.25).cos_pi(),
            "70710678118654752440084436210484903928483",
        ),
        (
            (third + 6.0.into()).cos_pi(),
            "50000000000000000000000000000000000000000",
        ),
    ] {
        let miss = (found - tabulated(digits)).enclosure();
        assert!(
            miss.mignitude() == 0.0 && miss.magnitude() < accuracy,
            "{digits}: {miss:?}"
        );
    }
}

#[test]
fn elementary_functions_meet_their_tables() {
    functions_meet_their_tables::<Interval>(1e-13);
    functions_meet_their_tables::<RationalInterval<256>>(1e-39);
}

#[test]
fn normal_tails_meet_their_tables() {
    for (z, tails) in [
        (0.674_489_750_196_081_7, 0.5),
        (1.959_963_984_540_054, 0.05),
        (10.0, 1.523_970_604_832_105e-23),
    ] {
        let Interval { low, high } = normal_tails(z);
        assert!(
            [low, high]
                .iter()
                .all(|end| (end / tails - 1.0).abs() < 1e-12),
            "{z}: {low} {high}"
        );
    }
    assert!(normal_tails(0.0).high >= 1.0);
}

#[test]
fn means_of_each_basis_meet_simpsons_rule() {
    let line = Polyline {
        at: vec![1.0, 2.0, 5.0],
        values: vec![4.0, 2.0, 8.0],
    };
    type Function = fn(f64) -> f64;
    let cases: [(Basis, usize, Function); 4] = [
        (Basis::Polynomial, 5, |x| {
            (5.0 * (0.5 * x - 1.5).acos()).cos()
        }),
        (Basis::Cosine, 3, |x| {
            (0.75 * std::f64::consts::PI * (x - 1.0)).cos()
        }),
        (Basis::Decay(vec![0.1, 2.0]), 2, |x| (2.0 - 2.0 * x).exp()),
        (Basis::Table(vec![line]), 1, |x| 2.0 + 2.0 * (x - 2.0).abs()),
    ];
    for (basis, degree, value) in cases {
        for [from, to] in [[1.5, 3.5], [4.25, 4.25]] {
            let at = |step: u32| value(from + (to - from) * f64::from(step) / 4000.0);
            let rule =
                (0..2000).map(|pair| at(2 * pair) + 4.0 * at(2 * pair + 1) + at(2 * pair + 2));
            let (domain, region) = ([[1.0, 5.0]], Region::of_domain(&[[from, to]]));
            let means = basis_means::<Interval>(
                &basis,
                degree,
                &domain,
                &Region::of_domain(&domain),
                &region,
            );
            let miss = means[degree] - (rule.sum::<f64>() / 12000.0).into();
            assert!(miss.magnitude() < 1e-11, "{basis:?} {from}: {miss:?}");
        }
    }
}
