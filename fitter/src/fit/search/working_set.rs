//! The working set of constraint generation: the inputs and the mesh that are in the program.
//!
//! Optimal maps use few inputs. So the program starts from a few, and takes in others only when
//! they tell its two members apart.

use crate::certificate::{Goal, Sites, Witness, reading_ends};
use crate::fit::context::{Context, Task};
use crate::fit::groups::reading_only;
use crate::model::geometry::{self, Place};
use crate::model::{Discretisation, FiniteProgram, FirstSites, Mesh, Pairing};
use crate::problem::{Problem, Quantity, Region};
use std::collections::BTreeSet;

/// A violation nearer than this fraction of the frame to a place of the mesh is the solver's
/// inaccuracy there, and no new constraint.
const SAME_PLACE: f64 = 1e-7;

#[derive(Clone)]
pub(in crate::fit) struct WorkingSet {
    pub mesh: Mesh,
    pub pairing: Pairing,
    /// What distances are measured against.
    frame: Region,
    /// How many of the mesh's places it began with.
    first_places: usize,
    /// The sites that the last round took in.
    latest: Vec<usize>,
    inputs: BTreeSet<usize>,
    sites: BTreeSet<usize>,
    /// Which of a site's inputs come in with it.
    relevant: Vec<bool>,
    /// All that can have a bearing on the goal, while only those of its own components are tried.
    wider: Option<Vec<bool>>,
}

impl WorkingSet {
    pub fn new(context: &Context, task: &Task) -> Self {
        Self::with_first_sites(context, task, context.model(&task.goal).set.first_sites())
    }

    fn with_first_sites(context: &Context, task: &Task, start: Option<FirstSites>) -> Self {
        let problem = context.problem;
        let own = task.goal.quantities(problem, &[]);
        let model = &context.model(&task.goal).set;
        let mesh = Mesh {
            places: model.first_places(),
            ..Mesh::default()
        };
        let described = task
            .goal
            .readings
            .iter()
            .map(|reading| reading.0)
            .chain(task.usable_inputs());
        let has_symmetric_errors = described.map(|input| &problem.inputs[input]).all(|input| {
            input.error.relative == 0.0
                && input.sensitivities.is_none()
                && reading_ends(input, task.terms)
                    .iter()
                    .all(|end| end.is_infinite())
        });
        let pairing = if model.is_symmetric() && has_symmetric_errors {
            Pairing::Mirrored
        } else {
            Pairing::Separate
        };
        let start = start.filter(|_| !task.terms.within_ranges);
        let inputs = task
            .usable_inputs()
            .filter(|&input| start.is_none() || !Sites::holds(&problem.inputs[input]))
            .collect();
        let narrow = model
            .eliminates_others(&own, pairing)
            .then(|| reading_only(problem, &own));
        let narrow = narrow.filter(|narrow| task.usable_inputs().any(|input| narrow[input]));
        let (relevant, wider) = match narrow {
            Some(narrow) => (narrow, Some(context.groups.bearing_on(problem, &own))),
            None => (context.groups.bearing_on(problem, &own), None),
        };
        let mut working_set = Self {
            first_places: mesh.places.len(),
            latest: Vec::new(),
            mesh,
            pairing,
            frame: model.pointwise().frame,
            inputs,
            sites: BTreeSet::new(),
            relevant,
            wider,
        };
        if let Some(start) = start {
            working_set.add_first_sites(context, task, &own, start);
        }
        working_set
    }

    pub fn inputs(&self) -> Vec<usize> {
        self.inputs.iter().copied().collect()
    }

    /// The program that `finite` makes of the goal, these inputs and this mesh.
    pub fn discretised<'a>(
        &self,
        problem: &Problem,
        goal: &Goal,
        finite: impl Fn(Discretisation) -> Option<FiniteProgram<'a>>,
    ) -> Option<FiniteProgram<'a>> {
        finite(Discretisation {
            quantities: &goal.quantities(problem, &self.inputs()),
            targets: goal.outputs.len(),
            mesh: &self.mesh,
            pairing: self.pairing,
        })
    }

    fn add_first_sites(
        &mut self,
        context: &Context,
        task: &Task,
        own: &[&Quantity],
        FirstSites {
            nearest,
            spread_out: spread,
        }: FirstSites,
    ) {
        let (sites, frame) = (&context.sites, self.frame);
        let goals: Vec<Place> = own
            .iter()
            .flat_map(|quantity| &quantity.terms)
            .map(|term| geometry::middle(&term.region))
            .take(8)
            .collect();
        let distance =
            |site: usize, place: &Place| geometry::separation(&frame, &sites.place(site), place);
        let mut candidates: Vec<(usize, f64)> = (0..sites.inputs.len())
            .filter(|&site| {
                sites.inputs[site]
                    .iter()
                    .any(|&input| task.usable[input] && self.relevant[input])
            })
            .map(|site| {
                (
                    site,
                    goals
                        .iter()
                        .map(|goal| distance(site, goal))
                        .fold(f64::INFINITY, f64::min),
                )
            })
            .collect();
        candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
        // A few more cost less than the round that would bring them in.
        let spread = if 2 * candidates.len() <= 3 * (nearest + spread) {
            candidates.len()
        } else {
            spread
        };
        for taken in 0..(nearest + spread).min(candidates.len()) {
            let farthest = || {
                (0..candidates.len()).max_by(|&a, &b| candidates[a].1.total_cmp(&candidates[b].1))
            };
            let (site, _) = candidates.remove(if taken < nearest {
                0
            } else {
                farthest().unwrap_or(0)
            });
            self.add_site(context, task, site);
            let place = sites.place(site);
            candidates
                .iter_mut()
                .for_each(|(other, gap)| *gap = gap.min(distance(*other, &place)));
        }
    }

    /// Takes in a site's relevant inputs, or the rest if those are in already.
    fn add_site(&mut self, context: &Context, task: &Task, site: usize) -> bool {
        let again = !self.sites.insert(site);
        let before = self.inputs.len();
        let inputs = context.sites.inputs[site].iter().copied();
        self.inputs
            .extend(inputs.filter(|&input| task.usable[input] && (again || self.relevant[input])));
        self.inputs.len() > before || !again
    }

    /// Gives up on the goal's own components being enough. False if that brought in nothing.
    pub fn widen(&mut self, context: &Context, task: &Task) -> bool {
        let Some(wider) = self.wider.take() else {
            return false;
        };
        self.relevant = wider;
        let before = self.inputs.len();
        for site in std::mem::take(&mut self.sites) {
            self.add_site(context, task, site);
        }
        self.inputs.len() > before
    }

    /// False if there was none left.
    pub fn add_every_input(&mut self, task: &Task) -> bool {
        let before = self.inputs.len();
        self.inputs.extend(task.usable_inputs());
        self.inputs.len() > before
    }

    pub fn add_sites_of(&mut self, context: &Context, task: &Task, used: &[(usize, f64)]) {
        let sites = &context.sites;
        for &(input, _) in used
            .iter()
            .filter(|weight| Sites::holds(&context.problem.inputs[weight.0]))
        {
            let site = sites
                .index
                .find(&context.problem.inputs[input].quantity.terms[0].region);
            if let Some(site) = site.filter(|site| !self.sites.contains(site)) {
                self.add_site(context, task, site);
            }
        }
    }

    /// Starts from what a like task ended with: the sites that it used or last took in, and the
    /// places that it had to add. Those stand in for much of what a first try spreads out.
    pub fn following(
        context: &Context,
        task: &Task,
        previous: &Self,
        used: &[(usize, f64)],
    ) -> Self {
        let start = context.model(&task.goal).set.first_sites();
        let start = start.map(|first| FirstSites {
            nearest: first.nearest.max(6),
            spread_out: first.spread_out / 2,
        });
        let mut working_set = Self::with_first_sites(context, task, start);
        if previous.wider.is_none() {
            working_set.widen(context, task);
        }
        working_set.add_sites_of(context, task, used);
        for &site in &previous.latest {
            if !working_set.sites.contains(&site) {
                working_set.add_site(context, task, site);
            }
        }
        let (coarse, frame) = (working_set.mesh.places.len(), working_set.frame);
        let is_beside_site = |place: &Place| {
            let mut known = working_set
                .sites
                .iter()
                .map(|&site| context.sites.place(site));
            known.any(|site| geometry::separation(&frame, place, &site) * (coarse as f64) < 1.0)
        };
        working_set
            .mesh
            .places
            .retain(|place| !is_beside_site(place));
        working_set.first_places = working_set.mesh.places.len();
        let added = &previous.mesh.places[previous.first_places..];
        working_set
            .mesh
            .places
            .extend(&added[added.len().saturating_sub(coarse / 4)..]);
        working_set
    }

    /// Takes in the constraints that a pair violates: a site's, if by more than `least`.
    /// False if that was nothing new.
    pub fn add_violated(
        &mut self,
        context: &Context,
        task: &Task,
        pair: &Witness,
        least: f64,
    ) -> bool {
        let (sites, frame) = (&context.sites, self.frame);
        let mut violated_sites: Vec<(usize, f64)> = pair
            .violated_sites
            .iter()
            .copied()
            .filter(|site| site.1 > least)
            .collect();
        violated_sites.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Neighbours tell much the same, so take the most violated from each gap between known sites.
        let known: Vec<Place> = self.sites.iter().map(|&site| sites.place(site)).collect();
        let mut taken: Vec<Place> = Vec::new();
        let has_own = |site: usize| {
            sites.inputs[site]
                .iter()
                .any(|&input| task.usable[input] && self.relevant[input])
        };
        let others_tell = violated_sites
            .iter()
            .any(|&(site, _)| self.sites.contains(&site) || !has_own(site));
        let mut grown = others_tell && self.widen(context, task);
        if grown {
            violated_sites.retain(|(site, _)| !self.sites.contains(site));
        }
        self.latest.clear();
        for (site, _) in violated_sites {
            let place = sites.place(site);
            let distance = |others: &[Place]| {
                others
                    .iter()
                    .map(|other| geometry::separation(&frame, &place, other))
                    .fold(f64::INFINITY, f64::min)
            };
            if distance(&taken) >= distance(&known) && taken.len() <= known.len().max(8) {
                grown |= self.add_site(context, task, site);
                taken.push(place);
                self.latest.push(site);
            }
        }
        for place in &pair.violations.places {
            if self
                .mesh
                .places
                .iter()
                .all(|other| geometry::separation(&frame, place, other) > SAME_PLACE)
            {
                self.mesh.places.push(*place);
                grown = true;
            }
        }
        // Cells are cut only once the rest has settled, as they make the program much larger.
        if !grown && !pair.violations.cuts.is_empty() {
            self.mesh.cuts.extend(&pair.violations.cuts);
            grown = true;
        }
        grown
    }
}
