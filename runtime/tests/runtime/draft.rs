//! Writes maps as docs/map-file.md says, with none of the runtime's code.

use mixbound_runtime::Number;

pub trait Stored: Number {
    const NUMBER_TYPE: u32;
    const NO_LIMITS: [Self; 2];
    fn bits(self) -> u32;
    fn key(self) -> u32;
}

impl Stored for f32 {
    const NUMBER_TYPE: u32 = 0;
    const NO_LIMITS: [Self; 2] = [f32::NEG_INFINITY, f32::INFINITY];
    fn bits(self) -> u32 {
        self.to_bits()
    }
    fn key(self) -> u32 {
        self.to_bits()
            ^ if self.is_sign_negative() {
                0x7fff_ffff
            } else {
                0
            }
    }
}

impl Stored for i32 {
    const NUMBER_TYPE: u32 = 1;
    const NO_LIMITS: [Self; 2] = [i32::MIN, i32::MAX];
    fn bits(self) -> u32 {
        self.cast_unsigned()
    }
    fn key(self) -> u32 {
        self.bits()
    }
}

#[derive(Clone, Default)]
pub struct Row<N> {
    pub subject: u32,
    /// One per input, or in a relation one per output.
    pub weights: Vec<N>,
    pub offset: N,
    pub bound: N,
    pub shift: u32,
    pub share: u32,
}

pub fn row<N: Stored>(subject: u32, weights: &[N], offset: N, bound: N) -> Row<N> {
    Row {
        subject,
        weights: weights.to_vec(),
        offset,
        bound,
        ..Row::default()
    }
}

impl<N: Stored> Row<N> {
    pub fn sparse(&self) -> Vec<u32> {
        let terms = (0..).zip(&self.weights).filter(|term| term.1.bits() != 0);
        let terms: Vec<u32> = terms
            .flat_map(|(index, weight)| [index, weight.bits()])
            .collect();
        [vec![terms.len() as u32 / 2, self.offset.bits()], terms].concat()
    }

    fn tagged(&self) -> Vec<u32> {
        let tag = vec![
            self.subject,
            self.bound.bits(),
            self.share << 16 | self.shift,
        ];
        [tag, self.sparse()].concat()
    }

    fn padded(&self) -> Vec<u32> {
        let mut words: Vec<u32> = self.weights.iter().map(|weight| weight.bits()).collect();
        let short = words.len() % 8;
        while !words.len().is_multiple_of(8) {
            words.insert(short, 0);
        }
        words
    }
}

#[derive(Clone, Default)]
pub struct Draft<N> {
    pub ranges: Vec<[N; 2]>,
    pub limits: Vec<[N; 2]>,
    pub rows: Vec<Row<N>>,
    pub is_dense: bool,
    pub survives: u32,
    pub window: [u32; 2],
    pub fallbacks: Vec<Row<N>>,
    pub checks: Vec<Row<N>>,
    pub relations: Vec<Row<N>>,
    pub envelope: Vec<Row<N>>,
}

/// The kind, whether a reader must know it, and the payload.
pub type Section = (u8, bool, Vec<u32>);

impl<N: Stored> Draft<N> {
    /// Every input has that range, and no output has limits.
    pub fn new(range: [N; 2], rows: Vec<Row<N>>) -> Self {
        Self {
            ranges: vec![range; rows[0].weights.len()],
            limits: vec![N::NO_LIMITS; rows.len()],
            rows,
            ..Self::default()
        }
    }

    pub fn sections(&self) -> Vec<Section> {
        let (inputs, outputs) = (self.ranges.len() as u32, self.rows.len() as u32);
        let mut shape = vec![N::NUMBER_TYPE, inputs, outputs, self.survives];
        shape.extend(self.window);
        shape.resize(15, 0);
        let ranges = self.ranges.iter();
        let ranges = ranges.flat_map(|[low, high]| [low.key(), high.key().wrapping_sub(low.key())]);
        let records = self.rows.iter().zip(&self.limits);
        let records = records
            .flat_map(|(row, [low, high])| [row.bound.bits(), low.bits(), high.bits(), row.shift]);
        let tagged = |rows: &[Row<N>]| rows.iter().flat_map(Row::tagged).collect();
        vec![
            (0, true, shape),
            (1, true, ranges.collect()),
            (2, true, records.collect()),
            match self.is_dense {
                true => (3, true, self.rows.chunks(8).flat_map(panel).collect()),
                false => (4, true, self.rows.iter().flat_map(Row::sparse).collect()),
            },
            (5, false, tagged(&self.fallbacks)),
            (6, false, tagged(&self.checks)),
            (7, false, tagged(&self.relations)),
            (12, false, tagged(&self.envelope)),
        ]
    }

    pub fn file(&self) -> Vec<u8> {
        file(&self.sections())
    }
}

fn panel<N: Stored>(rows: &[Row<N>]) -> Vec<u32> {
    let mut words: Vec<u32> = rows.iter().map(|row| row.offset.bits()).collect();
    let padded: Vec<Vec<u32>> = rows.iter().map(Row::padded).collect();
    for start in (0..padded[0].len()).step_by(8) {
        words.extend(padded.iter().flat_map(|row| &row[start..start + 8]));
    }
    words
}

fn varint(number: usize) -> Vec<u8> {
    match number {
        ..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], varint(number >> 7)].concat(),
    }
}

pub fn file(sections: &[Section]) -> Vec<u8> {
    let mut file = b"\x89MXB\x01\0\0\0size".to_vec();
    file.extend(varint(sections.len()));
    for (kind, required, words) in sections {
        let length = varint(4 * words.len());
        let padding = (file.len() + 3 + length.len()).wrapping_neg() % 4;
        file.extend([*kind, u8::from(*required), padding as u8]);
        file.extend(vec![0; padding]);
        file.extend(length);
        file.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }
    sealed(file)
}

/// Fills in the length, and appends the checksum.
pub fn sealed(mut file: Vec<u8>) -> Vec<u8> {
    let length = file.len() as u32 + 4;
    file[8..12].copy_from_slice(&length.to_le_bytes());
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&file);
    file.extend(checksum.to_le_bytes());
    file
}

/// Calls `work` with a copy of the file that starts `offset` bytes past an 8-byte boundary.
pub fn at_offset<T>(file: &[u8], offset: usize, work: impl FnOnce(&[u8]) -> T) -> T {
    let mut buffer = vec![0; file.len() + 16];
    let start = buffer.as_ptr().align_offset(8) + offset;
    let copy = &mut buffer[start..][..file.len()];
    copy.copy_from_slice(file);
    work(copy)
}
