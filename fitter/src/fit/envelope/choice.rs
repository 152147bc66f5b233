//! Chooses the few rows whose least value is smallest on average, as in facility location.

/// How often the choice is made again after some row could not be proved.
pub(super) const MOST_WITHDRAWALS: usize = 4;

/// Adds the row that gains most while one gains enough, and then swaps each for a better one.
///
/// `start` and each of `rows` hold one value per reading, and lower is better.
pub(super) fn greedy(
    start: &[f64],
    rows: &[Vec<f64>],
    weights: &[f64],
    most: usize,
    least_gain: f64,
) -> Vec<usize> {
    let best_beside = |chosen: &[usize]| {
        let mut least = start.to_vec();
        for &row in chosen {
            least
                .iter_mut()
                .zip(&rows[row])
                .for_each(|(least, value)| *least = least.min(*value));
        }
        let gain = |row: &Vec<f64>| {
            let gains = least
                .iter()
                .zip(row)
                .map(|(least, value)| (least - value).max(0.0));
            gains
                .zip(weights)
                .map(|(gain, weight)| gain * weight)
                .sum::<f64>()
        };
        let best = rows
            .iter()
            .map(gain)
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1));
        best.filter(|best| best.1 > least_gain).map(|best| best.0)
    };
    let mut chosen = Vec::new();
    for _ in 0..2 {
        while chosen.len() < most
            && let Some(row) = best_beside(&chosen)
        {
            chosen.push(row);
        }
        // An early row was a compromise, which later ones can make needless.
        for _ in 0..chosen.len() {
            chosen.remove(0);
            chosen.extend(best_beside(&chosen));
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_compromise_gives_way_to_the_rows_that_it_stood_for() {
        let rows = [vec![1.0, 1.0], vec![0.0, 5.0], vec![5.0, 0.0]];
        let choose = |most| {
            let mut chosen = greedy(&[4.0, 4.0], &rows, &[0.5, 0.5], most, 0.01);
            chosen.sort_unstable();
            chosen
        };
        assert_eq!(
            [choose(0), choose(1), choose(2), choose(3)],
            [vec![], vec![0], vec![1, 2], vec![1, 2]]
        );
    }
}
