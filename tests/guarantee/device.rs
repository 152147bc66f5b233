//! Feeds scenes to the runtime, as a firmware would.

use mixbound_runtime::{Estimate, EvalError, FloatMap, Map, Number, Source, Window};

use super::adversary::Scene;
use super::case::{Sensor, ZERO_COUNT};
use super::trial::{SOLVER_ERROR, Trial, Verdict, require};

impl Trial<'_> {
    /// With every reading, then with those lost that the map should survive, and one more.
    pub fn watch_every_way(&self, scene: &Scene, also_lost: usize) -> Verdict {
        let survives = self.fit.map().survives() > 0;
        self.watch(scene, &[])?;
        if survives {
            let inputs = scene.readings.len();
            (0..inputs).try_for_each(|lost| self.watch(scene, &[lost]))?;
            self.watch(scene, &[also_lost % inputs, inputs - 1])?;
        }
        if let Some(frames) = self.case.frames {
            self.stream(scene, frames, None)?;
            self.stream(scene, frames, survives.then_some(frames - 2))?;
        }
        Ok(())
    }

    /// The readings as the instruments report them.
    fn reported(&self, scene: &Scene) -> Vec<f64> {
        let report = |(&reading, sensor): (&f64, &Sensor)| match sensor.range {
            Some([low, high]) if sensor.clamped => reading.clamp(low, high),
            _ => reading,
        };
        scene
            .readings
            .iter()
            .zip(&self.case.sensors)
            .map(report)
            .collect()
    }

    fn floats(&self, scene: &Scene) -> Vec<f32> {
        let readings = self.reported(scene).into_iter().zip(&self.case.sensors);
        readings
            .map(|(reading, sensor)| (reading * sensor.quantity.unit) as f32)
            .collect()
    }

    fn watch(&self, scene: &Scene, lost: &[usize]) -> Verdict {
        if self.case.quantum == 0.0 {
            return self.watch_in(self.floats(scene), scene, lost);
        }
        let count = |reading: f64| ((reading - ZERO_COUNT) / self.case.quantum).round() as i32;
        self.watch_in(
            self.reported(scene).into_iter().map(count).collect(),
            scene,
            lost,
        )
    }

    /// Both of the runtime's calls. The second goes without the readings that are `lost`.
    fn watch_in<N: Number + Into<f64>>(
        &self,
        mut readings: Vec<N>,
        scene: &Scene,
        lost: &[usize],
    ) -> Verdict {
        let map = Map::<N>::new(self.fit.bytes()).unwrap();
        let mut estimates = vec![Estimate::default(); self.case.targets.len()];
        // The first sensor alone can saturate, and then counts as lost.
        let first = &self.case.sensors[0];
        let is_saturated = first.clamped
            && first.range.is_some_and(|[low, high]| {
                scene.readings[0] > high - 1e-4 || low > 0.0 && scene.readings[0] < low + 1e-4
            });
        match map.evaluate(&readings, &mut estimates) {
            Err(EvalError::OutOfRange { input: 0 }) if is_saturated => {}
            Err(error) => return Err(format!("{error}: {scene:?}")),
            Ok(_) => self.holds(scene, &estimates, "evaluate")?,
        }
        lost.iter().for_each(|&input| readings[input] = N::MISSING);
        let losses = lost.len() + usize::from(is_saturated);
        let status = match map.assess(&readings, &mut estimates) {
            Ok(status) => status,
            // A map with fallbacks answers with the model's limits at worst, if it has any.
            Err(_)
                if losses > map.survives() && (map.survives() == 0 || !self.case.is_closed()) =>
            {
                return Ok(());
            }
            Err(error) => return Err(format!("without {lost:?}: {error}")),
        };
        require!(
            status.alarm.is_none() || self.case.is_probable(),
            "FALSE ALARM {status:?} without {lost:?}: {scene:?}"
        );
        require!(losses > 0 || status.source == Source::Main, "{status:?}");
        self.holds(scene, &estimates, &format!("assess without {lost:?}"))
    }

    /// Pushes the readings frame by frame, after a stale frame that must drop out again.
    fn stream(&self, scene: &Scene, frames: usize, dropped: Option<usize>) -> Verdict {
        let readings = self.floats(scene);
        let channels = readings.len() / frames;
        let mut window = Window::<f32, 64>::new(FloatMap::new(self.fit.bytes()).unwrap()).unwrap();
        let mut estimates = vec![Estimate::default(); self.case.targets.len()];
        let mut last = window.push(&self.floats(&self.scenes[0])[..channels], &mut estimates);
        for (index, frame) in readings.chunks(channels).enumerate() {
            last = match dropped == Some(index) {
                true => window.skip(&mut estimates),
                false => window.push(frame, &mut estimates),
            };
        }
        require!(
            matches!(last, Ok(Some(status)) if status.alarm.is_none()),
            "the window gave {last:?}: {scene:?}"
        );
        self.holds(scene, &estimates, "the window")
    }

    fn holds<N: Copy + Into<f64>>(
        &self,
        scene: &Scene,
        estimates: &[Estimate<N>],
        call: &str,
    ) -> Verdict {
        for (output, &truth) in scene
            .truths
            .iter()
            .enumerate()
            .filter(|(_, truth)| !truth.is_nan())
        {
            let exponent = self.fit.map().outputs()[output].exponent.unwrap_or(0);
            let step = 2f64.powi(exponent.into()) / self.case.targets[output].unit;
            let found = &estimates[output];
            let [value, low, high, bound] = [found.value, found.low, found.high, found.bound]
                .map(|number| number.into() * step);
            let inside = (low - SOLVER_ERROR..=high + SOLVER_ERROR).contains(&truth);
            require!(
                inside && (value - truth).abs() <= bound + SOLVER_ERROR,
                "MISS of output {output} by {call}: {truth} against {value} in [{low}, {high}], bound {bound}: {scene:?}"
            );
        }
        Ok(())
    }
}
