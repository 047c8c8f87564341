//! An adaptive binary arithmetic code. Like neighbours and plain walls take few bits in it, so bytes
//! go where there is something to see. docs/formats/route.md gives every step.
//!
//! One function describes each thing, for both directions: it passes a value through a [`Coder`], and
//! gets back the same value when encoding, or the one that was stored when decoding.

use super::{Grid, Thumbnail};

/// A number has no more bits than this.
const NUMBER_BITS: usize = 20;
/// Counts are halved at this sum, so that the odds follow what is recent.
const MEMORY: u32 = 1024;

/// The odds of one kind of bit, from twice the zeros and twice the ones so far, and one more of each.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Odds([u32; 2]);

impl Default for Odds {
    fn default() -> Self {
        Self([1, 1])
    }
}

/// The codes that are still possible.
#[derive(Debug)]
struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, high: u32::MAX };

    /// The highest code that stands for a one.
    fn split(&self, Odds([zeros, ones]): Odds) -> u32 {
        self.low + (u64::from(self.high - self.low) * u64::from(ones) / u64::from(zeros + ones)) as u32
    }

    fn narrow(&mut self, odds: &mut Odds, bit: bool) {
        let split = self.split(*odds);
        (self.low, self.high) = if bit { (self.low, split) } else { (split + 1, self.high) };
        odds.0[usize::from(bit)] += 2;
        if odds.0[0] + odds.0[1] >= MEMORY {
            odds.0 = odds.0.map(|count| count.div_ceil(2));
        }
    }

    /// The next byte, once all those codes begin with it.
    fn settled(&mut self) -> Option<u8> {
        let byte = (self.low >> 24 == self.high >> 24).then_some((self.low >> 24) as u8)?;
        (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
        Some(byte)
    }
}

pub(crate) trait Coder {
    fn bit(&mut self, odds: &mut Odds, bit: bool) -> bool;
}

#[derive(Debug)]
pub(crate) struct Encoder {
    interval: Interval,
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new() -> Self {
        Self { interval: Interval::WHOLE, bytes: vec![] }
    }

    pub fn finish(mut self) -> Vec<u8> {
        // Zeros are read beyond the end, and this byte with them lies within the interval.
        self.bytes.push((self.interval.high >> 24) as u8);
        self.bytes
    }
}

impl Coder for Encoder {
    fn bit(&mut self, odds: &mut Odds, bit: bool) -> bool {
        self.interval.narrow(odds, bit);
        self.bytes.extend(std::iter::from_fn(|| self.interval.settled()));
        bit
    }
}

#[derive(Debug)]
pub(crate) struct Decoder<'a> {
    interval: Interval,
    code: u32,
    rest: std::slice::Iter<'a, u8>,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { interval: Interval::WHOLE, code: 0, rest: bytes.iter() };
        (0..4).for_each(|_| decoder.read());
        decoder
    }

    fn read(&mut self) {
        self.code = self.code << 8 | u32::from(self.rest.next().copied().unwrap_or(0));
    }
}

impl Coder for Decoder<'_> {
    fn bit(&mut self, odds: &mut Odds, _: bool) -> bool {
        let bit = self.code <= self.interval.split(*odds);
        self.interval.narrow(odds, bit);
        while self.interval.settled().is_some() {
            self.read();
        }
        bit
    }
}

/// The odds of one kind of whole number.
#[derive(Debug, Default)]
pub(crate) struct Numbers {
    /// Whether it has more bits than so many.
    longer: [Odds; NUMBER_BITS],
    /// The bit after its leading one, by its length.
    second: [Odds; NUMBER_BITS + 1],
    negative: Odds,
}

impl Numbers {
    pub fn code(&mut self, coder: &mut impl Coder, number: i32) -> i32 {
        let size = number.unsigned_abs();
        let length =
            (0..NUMBER_BITS).take_while(|&bits| coder.bit(&mut self.longer[bits], size >> bits != 0)).count();
        if length == 0 {
            return 0;
        }
        let mut coded = 1;
        for bit in (0..length - 1).rev() {
            let even = &mut Odds::default();
            let odds = if coded == 1 { &mut self.second[length] } else { even };
            coded = coded << 1 | i32::from(coder.bit(odds, size >> bit & 1 == 1));
        }
        if coder.bit(&mut self.negative, number < 0) { -coded } else { coded }
    }
}

/// The odds of a thumbnail's cells, by their neighbours and by the thumbnail before.
#[derive(Debug)]
pub(crate) struct Cells {
    by_neighbours: [Odds; 64],
    /// For a cell with no bright neighbour: the floor is plainer than the walls.
    by_row: [Odds; Grid::MAX_ROWS],
    grid: Grid,
    last: Thumbnail,
}

impl Cells {
    pub fn new(grid: Grid) -> Self {
        let last = Thumbnail { columns: vec![] };
        Self { by_neighbours: [Odds::default(); 64], by_row: Default::default(), grid, last }
    }

    pub fn code(&mut self, coder: &mut impl Coder, thumbnail: &Thumbnail) -> Thumbnail {
        let mut coded = Thumbnail { columns: vec![0; self.grid.columns] };
        for row in 0..self.grid.rows {
            for column in 0..self.grid.columns {
                let near = |(right, down)| {
                    coded.is_bright(column.wrapping_add_signed(right), row.wrapping_add_signed(down))
                };
                let neighbours = [(-2, 0), (-1, 0), (-1, -1), (0, -1), (1, -1)].map(near);
                let context = neighbours.into_iter().chain([self.last.is_bright(column, row)]);
                let odds = match context.fold(0, |bits, bit| bits << 1 | usize::from(bit)) {
                    0 => &mut self.by_row[row],
                    context => &mut self.by_neighbours[context],
                };
                coded.columns[column] |= u32::from(coder.bit(odds, thumbnail.is_bright(column, row))) << row;
            }
        }
        self.last.clone_from(&coded);
        coded
    }
}
