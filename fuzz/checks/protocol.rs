//! The serial protocol: whatever came before, the device still answers, from an intact map.

use mixbound::runtime::Estimate;
use mixbound::runtime::format::checksum;
use mixbound::runtime::protocol::wire::{
    Deframer, MOST_DATA_BYTES, MOST_FRAME_BYTES, MapId, Reply, Request, encode,
};
use mixbound::runtime::protocol::{Buffers, Port, serve};

use super::{FIXED_MAP, FLOAT_MAP};

struct Recording<'a> {
    incoming: std::slice::Iter<'a, u8>,
    outgoing: Vec<u8>,
}

impl Port for Recording<'_> {
    fn read(&mut self) -> Option<u8> {
        self.incoming.next().copied()
    }

    fn write(&mut self, byte: u8) {
        self.outgoing.push(byte);
    }
}

/// All that a device sends, its greeting included.
pub fn answers(built_in: &[u8], incoming: &[u8]) -> Vec<u8> {
    let mut port = Recording {
        incoming: incoming.iter(),
        outgoing: Vec::new(),
    };
    let (mut floats, mut float_estimates) = ([0.0; 16], [Estimate::default(); 4]);
    let (mut counts, mut fixed_estimates) = ([0; 16], [Estimate::default(); 4]);
    let evaluator = (
        Buffers::<f32>::new(&mut floats, &mut float_estimates),
        Buffers::<i32>::new(&mut counts, &mut fixed_estimates),
    );
    serve(&mut port, built_in, &mut [0; 8192], evaluator);
    port.outgoing
}

/// A request's frame, with the sequence number 1.
pub fn frame(request: &impl serde::Serialize) -> Vec<u8> {
    let mut buffer = [0; MOST_FRAME_BYTES];
    encode(false, 1, request, &mut buffer).unwrap().to_vec()
}

/// Any bytes in a sound frame: a fuzzer would never find the checksum.
fn frame_around(bytes: &[u8]) -> Vec<u8> {
    let plain = [bytes, &checksum(bytes).to_le_bytes()].concat();
    let mut frame = vec![0];
    for run in plain.split(|&byte| byte == 0) {
        frame.push(run.len() as u8 + 1);
        frame.extend(run);
    }
    frame.push(0);
    frame
}

fn upload(file: &[u8]) -> Vec<u8> {
    let pieces = file.chunks(MOST_DATA_BYTES).enumerate();
    let writes = pieces.map(|(number, bytes)| Request::Write {
        offset: number * MOST_DATA_BYTES,
        bytes,
    });
    let map = MapId::of(file);
    writes
        .chain([Request::Commit { map }])
        .flat_map(|it| frame(&it))
        .collect()
}

/// The input is a script. Each step is a byte for what to send, a length, and that many bytes.
///
/// Returns whether the device gave any estimates.
pub fn check(mut input: &[u8]) -> bool {
    let mut incoming = Vec::new();
    while let [action, length, rest @ ..] = input {
        let (bytes, later) = rest.split_at(rest.len().min(usize::from(length & 0x7f)));
        let file = if action & 8 == 0 {
            FLOAT_MAP
        } else {
            FIXED_MAP
        };
        incoming.extend(match action % 8 {
            0 => bytes.repeat(1 + usize::from(action / 8)),
            1 => frame_around(bytes),
            2 => upload(file),
            3 => frame(&Request::Evaluate {
                map: MapId::of(file),
                first: usize::from(action / 16),
                readings: bytes,
            }),
            _ => frame_around(&[&[1, 1], bytes].concat()),
        });
        input = later;
    }
    const LAST: u8 = 200;
    incoming.extend(frame_around(&[1, LAST, 0]));

    let mut deframer = Deframer::default();
    let (mut last, mut has_estimated) = (None, false);
    for byte in answers(FLOAT_MAP, &incoming) {
        let Some(frame) = deframer.push(byte) else {
            continue;
        };
        let reply = frame.message().expect("every reply can be read");
        has_estimated |= matches!(reply, Reply::Estimates { .. });
        last = match reply {
            Reply::Description(it) if frame.header.sequence == LAST => it.map,
            _ => None,
        };
    }
    let in_use = last.expect("the device still answers, and has a map").id;
    assert!([FLOAT_MAP, FIXED_MAP].map(MapId::of).contains(&in_use));
    has_estimated
}
