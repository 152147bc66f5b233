//! Which bytes are a map.

use mixbound_runtime::{FixedMap, FloatMap, LoadError};

use crate::draft::{Draft, Section, at_offset, file, row, sealed};
use crate::frozen::{FRAMES, MEAN, PIPE, SHARES, SHARES_FIXED, counts};
use crate::{assess, evaluate};

fn refusal(bytes: &[u8]) -> LoadError {
    FloatMap::new(bytes).unwrap_err()
}

/// Two inputs and two outputs, with one row of every other kind.
fn sections() -> Vec<Section> {
    let rows = vec![row(0, &[1.0, 2.0], 0.0, 1.0), row(1, &[3.0, 0.0], 0.0, 1.0)];
    let other = vec![row(0, &[0.0, 1.0], 0.0, 9.0)];
    let mut draft = Draft::new([0.0, 9.0], rows);
    draft.envelope = vec![row(0, &[0.0, 1.0], 0.0, 9.0); 2];
    (draft.fallbacks, draft.checks, draft.relations) = (other.clone(), other.clone(), other);
    draft.sections()
}

#[test]
fn every_byte_offset_gives_the_same_numbers() {
    let readings = FRAMES.concat();
    let results = |offset| {
        (
            at_offset(MEAN, offset, |file| assess(file, &readings[..9]).unwrap()),
            at_offset(SHARES, offset, |file| assess(file, &readings).unwrap()),
            at_offset(SHARES_FIXED, offset, |file| {
                assess(file, &counts(&readings)).unwrap()
            }),
        )
    };
    for offset in 1..8 {
        assert_eq!(results(offset), results(0));
    }
}

#[test]
fn any_one_flipped_bit_is_refused() {
    for file in [PIPE, MEAN, SHARES] {
        for bit in 0..8 * file.len() {
            // Erased flash follows, so that a longer length is not refused for running off the end.
            let mut bytes = [file, &[0xff; 4096]].concat();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let is_right = match (bit / 8, refusal(&bytes)) {
                (0..4, error) => error == LoadError::NotAMap,
                (4..8, error) => matches!(error, LoadError::UnsupportedVersion { .. }),
                (8..12, LoadError::Truncated) => true,
                (_, error) => error == LoadError::Damaged,
            };
            assert!(is_right, "bit {bit}");
        }
    }
}

#[test]
fn any_truncation_is_refused() {
    for length in 0..SHARES.len() {
        let expected = if length < 4 {
            LoadError::NotAMap
        } else {
            LoadError::Truncated
        };
        assert_eq!(refusal(&SHARES[..length]), expected);
        // A write that stopped part of the way leaves the rest erased.
        let mut half_written = SHARES.to_vec();
        half_written[length..].fill(0xff);
        assert!(half_written == SHARES || FloatMap::new(&half_written).is_err());
    }
}

#[test]
fn a_copy_made_as_text_is_refused() {
    let lines: Vec<&[u8]> = PIPE.split(|&byte| byte == b'\n').collect();
    assert_eq!(refusal(&lines.join(&b"\r\n"[..])), LoadError::Damaged);
    assert_eq!(
        refusal(String::from_utf8_lossy(PIPE).as_bytes()),
        LoadError::NotAMap
    );
    assert_eq!(
        refusal(&["\u{feff}".as_bytes(), PIPE].concat()),
        LoadError::NotAMap
    );
}

#[test]
fn erased_flash_is_no_map_but_may_follow_one() {
    for erased in [[0xff; 4096], [0; 4096]] {
        assert_eq!(refusal(&erased), LoadError::NotAMap);
        let partition = [PIPE, &erased].concat();
        assert_eq!(FloatMap::new(&partition).unwrap().bytes(), PIPE);
        assert_eq!(
            evaluate(&partition, &[2.0, 3.0]),
            evaluate(PIPE, &[2.0, 3.0])
        );
    }
}

#[test]
fn a_later_version_is_refused_with_both_numbers() {
    let mut later = PIPE[..PIPE.len() - 4].to_vec();
    later[4] = 7;
    assert_eq!(
        refusal(&sealed(later)).to_string(),
        "the map has format version 7, and this release reads version 1"
    );
}

#[test]
fn an_unknown_section_is_skipped_unless_it_is_required() {
    let with = |required| file(&[sections(), vec![(200, required, vec![1, 2, 3])]].concat());
    assert_eq!(evaluate(&with(false), &[1.0, 4.0]).unwrap()[0].value, 9.0);
    assert_eq!(
        refusal(&with(true)),
        LoadError::UnknownSection { kind: 200 }
    );
}

#[test]
fn the_shape_may_grow() {
    let mut sections = sections();
    sections[0].2.extend([7; 5]);
    let file = file(&sections);
    assert_eq!(FloatMap::new(&file).unwrap().digest(), [0; 32]);
}

#[test]
fn the_other_number_type_is_refused() {
    assert_eq!(refusal(SHARES_FIXED), LoadError::WrongNumberType);
    assert_eq!(
        FixedMap::new(SHARES).unwrap_err(),
        LoadError::WrongNumberType
    );
}

#[test]
fn sections_that_disagree_are_refused() {
    type Change = fn(&mut Vec<Section>);
    let changes: [(&str, Change); 24] = [
        ("no shape", |all| drop(all.remove(0))),
        ("a short shape", |all| all[0].2.truncate(14)),
        ("more inputs than ranges", |all| all[0].2[1] = 3),
        ("more outputs than records", |all| all[0].2[2] = 3),
        ("a window of another size", |all| all[0].2[4..6].fill(2)),
        ("half a range", |all| all[1].2.push(0)),
        ("no weights", |all| drop(all.remove(3))),
        ("dense and sparse weights", |all| {
            all.insert(3, (3, true, vec![0; 18]))
        }),
        ("dense weights of the wrong length", |all| {
            all[3] = (3, true, vec![0; 17])
        }),
        ("a weight on no input", |all| all[3].2[2] = 2),
        ("a row that runs off the end", |all| all[3].2[0] = u32::MAX),
        ("a row too many", |all| all[3].2.extend([0, 0])),
        ("a fallback for no output", |all| all[4].2[0] = 2),
        ("half a check", |all| all[5].2.push(0)),
        ("a relation with no such output", |all| all[6].2[5] = 2),
        ("an envelope for no output", |all| all[7].2[7] = 2),
        ("an envelope's weight on no input", |all| all[7].2[5] = 2),
        ("half an envelope's row", |all| all[7].2.push(0)),
        ("an envelope's outputs out of order", |all| all[7].2[0] = 1),
        ("a high row before a low one", |all| all[7].2[2] = 1 << 16),
        ("no such role", |all| all[7].2[9] = 3 << 16),
        ("two nominal rows", |all| {
            (all[7].2[2], all[7].2[9]) = (2 << 16, 2 << 16)
        }),
        ("sections out of order", |all| all.swap(4, 5)),
        ("a section twice", |all| all.push(all[7].clone())),
    ];
    assert!(FloatMap::new(&file(&sections())).is_ok());
    for (fault, change) in changes {
        let mut sections = sections();
        change(&mut sections);
        assert_eq!(
            FloatMap::new(&file(&sections)).err(),
            Some(LoadError::Malformed),
            "{fault}"
        );
    }
}

#[test]
fn a_varint_has_at_most_five_bytes_and_32_bits() {
    let with_count = |count: &[u8]| {
        let bytes = [&PIPE[..12], count, &PIPE[13..PIPE.len() - 4]].concat();
        FloatMap::new(&sealed(bytes)).err()
    };
    assert_eq!(with_count(&[0x86, 0x80, 0x80, 0x80, 0]), None);
    let too_long = [0x86, 0x80, 0x80, 0x80, 0x80, 0];
    for count in [&too_long[..], &[0x86, 0x80, 0x80, 0x80, 0x10]] {
        assert_eq!(with_count(count), Some(LoadError::Malformed));
    }
}

/// postcard itself would ignore them.
#[test]
fn bytes_after_the_last_section_are_refused() {
    let longer = [&PIPE[..PIPE.len() - 4], &[0]].concat();
    assert_eq!(refusal(&sealed(longer)), LoadError::Malformed);
}

#[test]
fn the_body_is_what_postcard_reads() {
    let (&count, mut rest) = SHARES_FIXED[12..SHARES_FIXED.len() - 4]
        .split_first()
        .unwrap();
    let mut sections: Vec<(u8, bool, &[u8], &[u8])> = Vec::new();
    for _ in 0..count {
        let section;
        (section, rest) = postcard::take_from_bytes(rest).unwrap();
        sections.push(section);
    }
    assert!(rest.is_empty());
    let kinds: Vec<u8> = sections.iter().map(|section| section.0).collect();
    assert_eq!(kinds, [0, 1, 2, 4, 5, 6, 7, 8, 9, 10]);
    for (_, _, _, payload) in sections {
        assert_eq!(
            (payload.as_ptr().addr() - SHARES_FIXED.as_ptr().addr()) % 4,
            0
        );
    }
}
