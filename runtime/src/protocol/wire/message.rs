//! The messages. postcard numbers variants by their order, so new ones go last.

use core::fmt;

use serde::{Deserialize, Serialize};

use crate::{EvalError, LoadError, Map, Number, Status};

/// The bytes of a reading, and of each of an estimate's four numbers.
pub const NUMBER_BYTES: usize = 4;
pub const ESTIMATE_BYTES: usize = 4 * NUMBER_BYTES;

/// Each can be repeated, with the same effect, if its reply is lost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Request<'a> {
    Describe,
    /// A piece of a new map. It replaces all that was written from `offset` on.
    Write {
        offset: usize,
        bytes: &'a [u8],
    },
    /// Checks what was written, and makes it the map in use.
    Commit {
        map: MapId,
    },
    /// Readings that do not fit into `Evaluate`. They replace all from `first` on.
    Stage {
        first: usize,
        readings: &'a [u8],
    },
    /// The last of the readings. Naming the map keeps a device that was reset from using another.
    Evaluate {
        map: MapId,
        first: usize,
        readings: &'a [u8],
    },
    /// More of the last evaluation's estimates.
    Fetch {
        first: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reply<'a> {
    Description(Description),
    Done,
    Estimates { estimates: &'a [u8], status: Status },
    Refused(Refusal),
}

/// The checksum that ends a map's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MapId(pub [u8; 4]);

impl MapId {
    pub fn of(file: &[u8]) -> Self {
        Self(file.last_chunk().copied().unwrap_or_default())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    /// The longest map that can be sent.
    pub room: usize,
    pub map: Option<MapSummary>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MapSummary {
    pub id: MapId,
    pub length: usize,
    pub is_fixed_point: bool,
    pub inputs: usize,
    pub outputs: usize,
}

impl MapSummary {
    pub fn of<N: Number>(map: &Map<'_, N>) -> Self {
        Self {
            id: MapId::of(map.bytes()),
            length: map.bytes().len(),
            is_fixed_point: N::CODE == crate::format::FIXED,
            inputs: map.inputs(),
            outputs: map.outputs(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Refusal {
    /// The reply's header has the device's own.
    UnknownVersion,
    UnknownRequest,
    /// A piece leaves a gap, or there is no evaluation to fetch from.
    OutOfOrder,
    /// The map named is not the one in use, or not the one that was written.
    WrongMap,
    MapTooLong {
        room: usize,
    },
    TooManyNumbers {
        inputs: usize,
        outputs: usize,
    },
    Map(LoadError),
    Readings(EvalError),
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownVersion => out.write_str("it speaks another version of the protocol"),
            Self::UnknownRequest => out.write_str("it does not know the request"),
            Self::OutOfOrder => out.write_str("it has lost what came before, as after a reset"),
            Self::WrongMap => out.write_str("it holds another map, as after a reset"),
            Self::MapTooLong { room } => write!(out, "it has room for a map of {room} bytes"),
            Self::TooManyNumbers { inputs, outputs } => {
                write!(out, "it has room for {inputs} inputs and {outputs} outputs")
            }
            Self::Map(cause) => cause.fmt(out),
            Self::Readings(cause) => cause.fmt(out),
        }
    }
}
