//! Choosing a few of many items so that a bound is smallest.

use super::in_parallel;
use crate::error::Error;
use crate::numeric::linear::subsets;

/// Up to this many choices are all tried.
const MOST_CHOICES: usize = 500;
/// How many items are tried for leaving out, the least important first.
const TRIED_DROPS: usize = 10;
/// How many items are tried in place of each chosen one.
const TRIED_SWAPS: usize = 12;

#[derive(Clone)]
pub(super) struct Choice<T> {
    /// Rising.
    pub items: Vec<usize>,
    pub cost: f64,
    /// The items that the result uses, the least important first.
    pub used: Vec<usize>,
    pub result: T,
}

pub(super) trait Chooser: Sync {
    type Result: Send + Sync + Clone;

    /// Every item, rising.
    fn pool(&self) -> &[usize];

    /// `None` if the items give no bound. It may also give up once they cannot beat the rival.
    fn judge(
        &self,
        items: Vec<usize>,
        rival: Option<&Choice<Self::Result>>,
    ) -> Result<Option<Choice<Self::Result>>, Error>;

    /// Small for items that can stand in for each other.
    fn distance(&self, one: usize, other: usize) -> f64;

    fn best_of(
        &self,
        choices: &[Vec<usize>],
        rival: Option<&Choice<Self::Result>>,
    ) -> Result<Option<Choice<Self::Result>>, Error> {
        let judged = in_parallel(choices, |items| {
            let mut items = items.clone();
            items.sort_unstable();
            self.judge(items, rival)
        })?;
        Ok(judged
            .into_iter()
            .flatten()
            .min_by(|a, b| a.cost.total_cmp(&b.cost)))
    }

    /// Every choice of `count` items, if they are few enough to try.
    fn every_choice(&self, count: usize) -> Option<Vec<Vec<usize>>> {
        let choices = subsets(self.pool().len(), count, MOST_CHOICES)?;
        Some(
            choices
                .iter()
                .map(|chosen| chosen.iter().map(|&index| self.pool()[index]).collect())
                .collect(),
        )
    }

    /// A heuristic: leaves out the item that is missed least until `count` are left.
    fn shrink(
        &self,
        mut choice: Choice<Self::Result>,
        count: usize,
    ) -> Result<Option<Choice<Self::Result>>, Error> {
        while choice.used.len() > count {
            let used = &choice.used;
            let excess = used.len() - count;
            let at_once = if excess > 3 * TRIED_DROPS {
                self.best_of(&[used[excess / 2..].to_vec()], None)?
            } else {
                None
            };
            let drops: Vec<Vec<usize>> = (0..used.len())
                .map(|dropped| [&used[..dropped], &used[dropped + 1..]].concat())
                .collect();
            let mut next = at_once;
            for tried in drops.chunks(TRIED_DROPS) {
                if next.is_none() {
                    next = self.best_of(tried, None)?;
                }
            }
            let Some(next) = next else { return Ok(None) };
            choice = next;
        }
        choice.items = choice.used.clone();
        choice.items.sort_unstable();
        Ok(Some(choice))
    }

    /// A heuristic: adds items up to `count`, and swaps one for another while that helps.
    fn improve(
        &self,
        mut choice: Choice<Self::Result>,
        count: usize,
    ) -> Result<Choice<Self::Result>, Error> {
        let mut slot = 0;
        let mut unchanged = 0;
        while unchanged < count {
            let mut others: Vec<usize> = self
                .pool()
                .iter()
                .copied()
                .filter(|item| !choice.items.contains(item))
                .collect();
            let mut kept = choice.items.clone();
            if slot < kept.len() {
                let leaving = kept.remove(slot);
                others.sort_by(|&a, &b| {
                    self.distance(leaving, a)
                        .total_cmp(&self.distance(leaving, b))
                });
            }
            // The nearest few let an item slide, and a sample of the rest lets it jump.
            let stride = others.len().div_ceil(TRIED_SWAPS).max(1);
            let tried = others
                .iter()
                .enumerate()
                .filter(|(rank, _)| *rank < TRIED_SWAPS / 2 || rank % stride == 0);
            let swaps: Vec<Vec<usize>> = tried
                .map(|(_, &other)| [&kept[..], &[other]].concat())
                .collect();
            match self
                .best_of(&swaps, Some(&choice))?
                .filter(|better| better.cost < choice.cost * (1.0 - 1e-5))
            {
                Some(better) => (choice, unchanged) = (better, 0),
                None => unchanged += 1,
            }
            slot = (slot + 1) % count;
        }
        Ok(choice)
    }
}

/// Items by how much the weights lean on them, the least first.
pub(super) fn by_importance(shares: impl Iterator<Item = (usize, f64)>) -> Vec<usize> {
    let mut totals = std::collections::BTreeMap::new();
    shares.for_each(|(item, share)| *totals.entry(item).or_insert(0.0) += share);
    let mut items: Vec<(usize, f64)> = totals.into_iter().collect();
    items.sort_by(|a, b| a.1.total_cmp(&b.1));
    items.into_iter().map(|item| item.0).collect()
}
