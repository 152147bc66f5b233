use super::{accepted, refused};
use crate::ErrorKind;

fn relations(tables: &[&str]) -> String {
    let tables: Vec<String> = tables
        .iter()
        .map(|table| format!("[[relation]]\nweights = {}\n", table.replace("; ", "\n")))
        .collect();
    tables.concat()
}

const SUM: &str = "[[relation]]\nweights = { a = 1, b = 1, c = 1 }\nequals = 1\n";

#[test]
fn limits_are_exact_for_decimals_and_rounded_outwards_otherwise() {
    let text = relations(&[
        "{ a = 0.1, b = 0.2 }; equals = 0.3",
        "{ c = 3 }; equals = 1",
    ]);
    let limits = accepted(&[(SUM, &text)]).component_limits;
    assert_eq!(limits[..2], [[0.0, 3.0], [0.0, 1.5]]);
    let [low, high] = limits[2];
    assert!(low.mul_add(3.0, -1.0) < 0.0 && high.mul_add(3.0, -1.0) > 0.0 && high - low < 1e-15);
}

#[test]
fn a_rough_or_varying_right_side_counts_by_its_range() {
    let highest = |equals: &str, basis: &str| {
        accepted(&[("equals = 1", equals), ("degree = 2", basis)]).component_limits[0][1]
    };
    assert_eq!(highest("equals = 1\nwithin = 0.1", "degree = 2"), 1.1);
    assert_eq!(highest("equals = [1, -0.25, 0.5]", "degree = 2"), 1.75);
    assert_eq!(
        highest("equals = [1, -0.25]", "basis = { decay = [1] }"),
        1.0
    );
    assert_eq!(
        highest(
            "equals = [1, -0.25]",
            "basis = { at = [0, 10], values = [[-4, 1]] }"
        ),
        2.0
    );
}

#[test]
fn implied_relations_change_nothing() {
    let needed = ["{ a = 1, b = 1 }; equals = 0.1", "{ c = 1 }; equals = 0.2"];
    let plain = accepted(&[(SUM, &relations(&needed))]);
    for implied in [
        needed[0],
        "{ a = 1, b = 1, c = 1 }; equals = 0.3",
        "{ a = 0.3333333333333333, b = 0.3333333333333333 }; equals = 0.03333333333333333",
        "{ a = -2, b = -2 }; equals = -0.25; within = 0.05",
    ] {
        let problem = accepted(&[(SUM, &relations(&[needed[0], needed[1], implied]))]);
        assert_eq!(
            (problem.relations.len(), problem.digest),
            (2, plain.digest),
            "{implied}"
        );
    }
}

#[test]
fn a_trace_components_weight_is_not_taken_for_rounding() {
    let text = relations(&[
        "{ a = 1, c = 1 }; equals = 1",
        "{ a = 1, b = 1e-14, c = 1 }; equals = 1",
    ]);
    assert_eq!(
        accepted(&[(SUM, &text), ("noise", "range = [-1, 2]\nnoise")])
            .relations
            .len(),
        2
    );
}

#[test]
fn a_contradiction_names_its_relations_and_no_others() {
    let (bystander, half) = ("{ c = 1 }; equals = 4", "{ a = 1, b = 1 }; equals = 0.5");
    for (last, named) in [
        (
            "{ a = 2, b = 2 }; equals = 3",
            "relation 3 (2 a + 2 b = 3) contradict",
        ),
        (
            "{ a = 1, b = 1 }; equals = [0.5, 0.1]",
            "relation 3 (a + b = [0.5, 0.1]) contradict",
        ),
        (
            "{ a = 1, b = 1 }; equals = 1; within = 0.4",
            "relation 3 (a + b = 1 within 0.4) contradict",
        ),
        (
            "{ a = 1, b = -1 }; equals = 1",
            "relation 3 (a - b = 1) and `nonnegative = true` contradict",
        ),
    ] {
        let error = refused(&[(SUM, &relations(&[bystander, half, last]))]);
        assert_eq!(
            error.message(),
            format!("relation 2 (a + b = 0.5) and {named} each other")
        );
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::Contradictory, Some(19))
        );
    }
}
