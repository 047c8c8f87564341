//! Fields of any width, most significant bit first.

use super::RouteError;

const MAX_GOLOMB_WIDTH: usize = 20;

#[derive(Debug, Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
    written: usize,
}

impl Writer {
    /// Appends the low `width` bits of `value`.
    pub fn put(&mut self, value: u32, width: usize) -> &mut Self {
        for bit in (0..width).rev() {
            self.bytes.resize(self.written / 8 + 1, 0);
            self.bytes[self.written / 8] |= ((value >> bit & 1) as u8) << (7 - self.written % 8);
            self.written += 1;
        }
        self
    }

    /// Appends `value` in the exponential Golomb code of this order, in which those below
    /// 2 to the `order` take `order` + 1 bits, and each doubling two more.
    pub fn put_golomb(&mut self, value: u32, order: usize) -> &mut Self {
        let shifted = value + (1 << order);
        let width = (u32::BITS - shifted.leading_zeros()) as usize;
        self.put(0, width - order - 1).put(shifted, width)
    }

    /// As [`Writer::put_golomb`], counting 0, −1, 1, −2, 2 and so on.
    pub fn put_signed(&mut self, value: i32, order: usize) -> &mut Self {
        self.put_golomb((value << 1 ^ value >> 31) as u32, order)
    }

    /// In bits.
    pub fn len(&self) -> usize {
        self.written
    }

    /// The last byte is padded with zeros.
    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    read: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, read: 0 }
    }

    pub fn take(&mut self, width: usize) -> Result<u32, RouteError> {
        if width > self.bits_left() {
            return Err(RouteError::Malformed("it ends in the middle of a field"));
        }
        self.read += width;
        let bits = (self.read - width..self.read).map(|bit| self.bytes[bit / 8] >> (7 - bit % 8) & 1);
        Ok(bits.fold(0, |value, bit| value << 1 | u32::from(bit)))
    }

    pub fn take_golomb(&mut self, order: usize) -> Result<u32, RouteError> {
        for width in order..MAX_GOLOMB_WIDTH {
            if self.take(1)? == 1 {
                return Ok((1 << width) + self.take(width)? - (1 << order));
            }
        }
        Err(RouteError::Malformed("a number is too large"))
    }

    pub fn take_signed(&mut self, order: usize) -> Result<i32, RouteError> {
        self.take_golomb(order).map(|code| (code >> 1) as i32 ^ -((code & 1) as i32))
    }

    pub fn bits_left(&self) -> usize {
        8 * self.bytes.len() - self.read
    }
}
