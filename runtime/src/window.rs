//! Streaming: one frame of readings at a time.

use crate::{Estimate, EvalError, Map, Number, Status};

/// The latest frames of readings, for a map whose inputs are a window over time.
///
/// `CAPACITY` is at least the map's number of inputs. A map with no window is taken as one frame.
#[derive(Clone, Debug)]
pub struct Window<'a, N: Number, const CAPACITY: usize> {
    map: Map<'a, N>,
    /// Oldest first, as the map takes them.
    readings: heapless::Vec<N, CAPACITY>,
    channels: usize,
}

impl<'a, N: Number, const CAPACITY: usize> Window<'a, N, CAPACITY> {
    /// An empty window, or `None` if the map has more than `CAPACITY` inputs.
    pub fn new(map: Map<'a, N>) -> Option<Self> {
        (map.inputs() <= CAPACITY).then(|| Self {
            map,
            readings: heapless::Vec::new(),
            channels: map.window().map_or(map.inputs(), |(_, channels)| channels),
        })
    }

    /// Adds the newest frame. Once the window is full, does what [`Map::assess`] does.
    ///
    /// Returns `Ok(None)`, and leaves `estimates` alone, while the window is still filling.
    ///
    /// # Errors
    /// Those of [`Map::assess`]. The frame is kept unless a slice has the wrong length.
    pub fn push(
        &mut self,
        frame: &[N],
        estimates: &mut [Estimate<N>],
    ) -> Result<Option<Status>, EvalError> {
        if frame.len() != self.channels {
            return Err(EvalError::WrongReadingCount {
                expected: self.channels,
                found: frame.len(),
            });
        }
        self.advance(frame, estimates)
    }

    /// Stands in for [`push`](Self::push) when a frame was dropped: its readings count as missing.
    ///
    /// # Errors
    /// Those of [`Map::assess`], for as long as the gap is in the window.
    pub fn skip(&mut self, estimates: &mut [Estimate<N>]) -> Result<Option<Status>, EvalError> {
        self.advance(&[], estimates)
    }

    /// Forgets every frame.
    pub fn clear(&mut self) {
        self.readings.clear();
    }

    fn advance(
        &mut self,
        frame: &[N],
        estimates: &mut [Estimate<N>],
    ) -> Result<Option<Status>, EvalError> {
        let inputs = self.map.inputs();
        self.map.check_lengths(inputs, estimates.len())?;
        if self.readings.len() == inputs {
            // Unlike `copy_within`, this cannot panic.
            let cells = core::cell::Cell::from_mut(self.readings.as_mut_slice());
            let cells = cells.as_slice_of_cells();
            for (older, newer) in cells.iter().zip(cells.iter().skip(self.channels)) {
                older.set(newer.get());
            }
            self.readings.truncate(inputs.saturating_sub(self.channels));
        }
        for channel in 0..self.channels {
            let reading = frame.get(channel).copied().unwrap_or(N::MISSING);
            // `new` saw to the room, and the frames fill the inputs exactly.
            let _ = self.readings.push(reading);
        }
        if self.readings.len() < inputs {
            return Ok(None);
        }
        self.map.assess(&self.readings, estimates).map(Some)
    }
}
