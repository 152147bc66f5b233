//! The sensors that a witness can be checked against after it is found.

use crate::model::Probe;
use crate::model::geometry::{Place, RegionIndex};
use crate::problem::{Input, Problem};

/// The inputs that read one point with plain noise, by place. Only these can be left out of a
/// program and checked afterwards.
pub(crate) struct Sites {
    pub index: RegionIndex,
    pub inputs: Vec<Vec<usize>>,
}

impl Sites {
    pub fn new(problem: &Problem) -> Self {
        let mut sites = Self {
            index: RegionIndex::default(),
            inputs: Vec::new(),
        };
        for (number, input) in problem
            .inputs
            .iter()
            .enumerate()
            .filter(|(_, input)| Self::holds(input))
        {
            let site = sites.index.insert(input.quantity.terms[0].region);
            sites.inputs.resize(sites.index.regions.len(), Vec::new());
            sites.inputs[site].push(number);
        }
        sites
    }

    pub fn holds(input: &Input) -> bool {
        let error = &input.error;
        matches!(&input.quantity.terms[..], [term] if term.region.is_point())
            && (error.relative, error.sigma, error.clamped) == (0.0, 0.0, false)
            && error.offset.is_none()
            && input.sensitivities.is_none()
    }

    pub fn place(&self, site: usize) -> Place {
        self.index.regions[site].low
    }

    pub fn probes<'a>(&self, problem: &'a Problem, site: usize, usable: &[bool]) -> Vec<Probe<'a>> {
        let inputs = self.inputs[site]
            .iter()
            .filter(|&&input| usable[input])
            .map(|&input| &problem.inputs[input]);
        inputs
            .map(|input| (&input.quantity.terms[0].weights[..], input.plain_noise()))
            .collect()
    }
}
