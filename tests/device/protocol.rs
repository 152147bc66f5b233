//! The device's side of the protocol, byte by byte. The bytes written out here must never change.

use mixbound::runtime::protocol::wire::{
    Deframer, Description, MOST_FRAME_BYTES, MapId, MapSummary, Refusal, Reply, Request, encode,
};
use mixbound::runtime::{Alarm, EvalError, LoadError, Source, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fixtures::dense_map;
use super::fuzzing::checks::protocol::{answers, frame};

fn hex(text: &str) -> Vec<u8> {
    let bytes = text.split(' ').map(|byte| u8::from_str_radix(byte, 16));
    bytes.collect::<Result<_, _>>().unwrap()
}

/// Each reply after the greeting, without its frame.
fn replies(built_in: &[u8], incoming: &[u8]) -> Vec<Vec<u8>> {
    let mut deframer = Deframer::default();
    let mut found = Vec::new();
    for byte in answers(built_in, incoming) {
        found.extend(deframer.push(byte).map(|it| plain(&it.message().unwrap())));
    }
    found.split_off(1)
}

fn plain(reply: &Reply<'_>) -> Vec<u8> {
    postcard::to_allocvec(reply).unwrap()
}

fn refused(refusal: Refusal) -> Vec<u8> {
    plain(&Reply::Refused(refusal))
}

/// Every weight and the offset of this map are `weight`.
fn uniform_map(weight: f32) -> Vec<u8> {
    dense_map(2, 1, || weight)
}

fn evaluate_at_1_and_2(map: &[u8]) -> Vec<u8> {
    frame(&Request::Evaluate {
        map: MapId::of(map),
        first: 0,
        readings: [1_f32, 2.0].map(f32::to_le_bytes).as_flattened(),
    })
}

fn estimate_of(value: f32) -> Vec<u8> {
    let numbers = [value, value - 0.5, value + 0.5, 0.5].map(f32::to_le_bytes);
    plain(&Reply::Estimates {
        estimates: numbers.as_flattened(),
        status: Status::default(),
    })
}

fn upload(bytes: &[u8], map: MapId) -> Vec<u8> {
    let requests = [Request::Write { offset: 0, bytes }, Request::Commit { map }];
    requests.iter().flat_map(frame).collect()
}

/// The checksums are zlib's.
#[test]
fn frames_are_as_documented() {
    let greeting = "00 02 81 01 03 80 20 05 fc 59 9f 10 00";
    let describe = "00 03 01 01 05 64 82 98 e7 00";
    let description = "00 03 81 01 03 80 20 05 4c 70 ff 2d 00";
    let expected = [hex(greeting), hex(description)].concat();
    assert_eq!(answers(&[], &hex(describe)), expected);
    assert_eq!(frame(&Request::Describe), hex(describe));
    let page = include_str!("../../docs/protocol.md");
    assert!(page.contains(describe) && page.contains(description));
}

#[test]
fn requests_are_as_documented() {
    let (map, readings) = (MapId([1, 2, 3, 4]), &[9, 8, 7, 6][..]);
    let first = 300;
    for (request, bytes) in [
        (
            Request::Write {
                offset: 300,
                bytes: &[7],
            },
            "01 ac 02 01 07",
        ),
        (Request::Commit { map }, "02 01 02 03 04"),
        (
            Request::Stage { first, readings },
            "03 ac 02 04 09 08 07 06",
        ),
        (
            Request::Evaluate {
                map,
                first,
                readings,
            },
            "04 01 02 03 04 ac 02 04 09 08 07 06",
        ),
        (Request::Fetch { first }, "05 ac 02"),
    ] {
        assert_eq!(postcard::to_allocvec(&request).unwrap(), hex(bytes));
    }
}

#[test]
fn replies_are_as_documented() {
    let summary = MapSummary {
        id: MapId([1, 2, 3, 4]),
        length: 5,
        is_fixed_point: true,
        inputs: 6,
        outputs: 7,
    };
    let description = Description {
        room: 9,
        map: Some(summary),
    };
    assert_eq!(
        plain(&Reply::Description(description)),
        hex("00 09 01 01 02 03 04 05 01 06 07")
    );
    assert_eq!(plain(&Reply::Done), [1]);

    let (mut status, mut alarm) = (Status::default(), Alarm::default());
    (alarm.suspect, alarm.shared_blame) = (Some(4), false);
    (status.source, status.lost, status.alarm) = (Source::Limits, 3, Some(alarm));
    (status.first_lost, status.probable) = (Some(EvalError::OutOfRange { input: 5 }), true);
    let estimates = &[8];
    assert_eq!(
        plain(&Reply::Estimates { estimates, status }),
        hex("02 01 08 02 03 01 03 05 01 01 04 00 01")
    );
}

#[test]
fn refusals_are_as_documented() {
    let (expected, found) = (8, 9);
    let refusals = [
        (Refusal::UnknownVersion, "00"),
        (Refusal::UnknownRequest, "01"),
        (Refusal::OutOfOrder, "02"),
        (Refusal::WrongMap, "03"),
        (Refusal::MapTooLong { room: 9 }, "04 09"),
        (
            Refusal::TooManyNumbers {
                inputs: 8,
                outputs: 9,
            },
            "05 08 09",
        ),
        (Refusal::Map(LoadError::NotAMap), "06 00"),
        (
            Refusal::Map(LoadError::UnsupportedVersion {
                found: 2,
                supported: 1,
            }),
            "06 01 02 01",
        ),
        (Refusal::Map(LoadError::Truncated), "06 02"),
        (Refusal::Map(LoadError::Damaged), "06 03"),
        (
            Refusal::Map(LoadError::UnknownSection { kind: 200 }),
            "06 04 c8",
        ),
        (Refusal::Map(LoadError::Malformed), "06 05"),
        (Refusal::Map(LoadError::WrongNumberType), "06 06"),
        (
            Refusal::Readings(EvalError::WrongReadingCount { expected, found }),
            "07 00 08 09",
        ),
        (
            Refusal::Readings(EvalError::NotANumber { input: 9 }),
            "07 02 09",
        ),
        (
            Refusal::Readings(EvalError::OutOfRange { input: 9 }),
            "07 03 09",
        ),
        (
            Refusal::Readings(EvalError::TooManyLost { output: 9 }),
            "07 04 09",
        ),
    ];
    for (refusal, bytes) in refusals {
        assert_eq!(refused(refusal), hex(&format!("03 {bytes}")), "{refusal:?}");
    }
}

#[test]
fn a_later_version_or_request_is_refused_and_later_fields_are_ignored() {
    assert_eq!(
        replies(&[], &hex("00 03 02 07 05 bb 9b 84 b3 00")),
        [refused(Refusal::UnknownVersion)]
    );
    assert_eq!(
        replies(&[], &frame(&99_u8)),
        [refused(Refusal::UnknownRequest)]
    );
    let longer = frame(&(Request::Describe, 7_u8));
    assert_eq!(
        replies(&[], &longer),
        replies(&[], &frame(&Request::Describe))
    );
}

#[test]
fn an_echo_of_a_reply_is_not_answered() {
    let mut buffer = [0; MOST_FRAME_BYTES];
    let echo = encode(true, 1, &Reply::Done, &mut buffer).unwrap();
    assert!(replies(&[], echo).is_empty());
}

#[test]
fn the_first_whole_frame_after_any_noise_is_answered() {
    let (map, mut random) = (uniform_map(1.0), ChaCha8Rng::seed_from_u64(3));
    let request = evaluate_at_1_and_2(&map);
    let mut noises: Vec<Vec<u8>> = vec![vec![0xff; 5000], vec![0; 5000]];
    noises.extend((0..200).map(|length| (0..length * 7).map(|_| random.random()).collect()));
    noises.extend((0..request.len() - 1).map(|length| request[..length].to_vec()));
    for bit in 8..8 * (request.len() - 1) {
        noises.push(request.clone());
        noises.last_mut().unwrap()[bit / 8] ^= 1 << (bit % 8);
    }
    for noise in noises {
        let incoming = [&noise[..], &request].concat();
        assert_eq!(replies(&map, &incoming), [estimate_of(4.0)], "{noise:?}");
    }
}

#[test]
fn a_damaged_upload_leaves_the_old_map_working() {
    let [built_in, old, new] = [1.0, 2.0, 3.0].map(uniform_map);
    let mut damaged: Vec<Vec<u8>> = (1..new.len())
        .map(|length| new[..length].to_vec())
        .collect();
    for bit in 0..8 * new.len() {
        damaged.push(new.clone());
        damaged.last_mut().unwrap()[bit / 8] ^= 1 << (bit % 8);
    }
    for bytes in damaged {
        let incoming = [
            upload(&old, MapId::of(&old)),
            upload(&bytes, MapId::of(&new)),
            evaluate_at_1_and_2(&old),
            upload(&new, MapId::of(&new)),
            evaluate_at_1_and_2(&new),
        ];
        let found = replies(&built_in, &incoming.concat());
        let commit = postcard::from_bytes(&found[3]).unwrap();
        assert!(matches!(commit, Reply::Refused(Refusal::Map(_))));
        assert_eq!(
            [&found[4], &found[7]],
            [&estimate_of(8.0), &estimate_of(12.0)]
        );
    }
}

#[test]
fn requests_out_of_order_are_refused() {
    let (map, other) = (uniform_map(1.0), uniform_map(2.0));
    let (id, readings) = (MapId::of(&map), &[0; 4][..]);
    let too_few = EvalError::WrongReadingCount {
        expected: 2,
        found: 1,
    };
    for (request, refusal) in [
        (
            Request::Write {
                offset: 1,
                bytes: &[0],
            },
            Refusal::OutOfOrder,
        ),
        (
            Request::Commit {
                map: MapId::of(&other),
            },
            Refusal::WrongMap,
        ),
        (
            Request::Evaluate {
                map: id,
                first: 1,
                readings,
            },
            Refusal::OutOfOrder,
        ),
        (
            Request::Evaluate {
                map: id,
                first: 0,
                readings,
            },
            Refusal::Readings(too_few),
        ),
        (Request::Fetch { first: 0 }, Refusal::OutOfOrder),
    ] {
        assert_eq!(replies(&map, &frame(&request)), [refused(refusal)]);
    }
    assert_eq!(
        replies(&map, &evaluate_at_1_and_2(&other)),
        [refused(Refusal::WrongMap)]
    );
    assert_eq!(
        replies(&map, &upload(&other, id))[1],
        refused(Refusal::WrongMap)
    );
}
