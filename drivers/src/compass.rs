//! The three magnetometers that are sold on boards marked HMC5883L. Each is found by its address.

use crate::{Board, Fault};

const TESLA_PER_GAUSS: f64 = 1e-4;
/// A live sensor's noise never gives the very same reading this many times running.
const FROZEN_AFTER: u32 = 50;

struct Chip {
    name: &'static str,
    address: u16,
    /// A register, and what it always holds.
    identity: (u8, u8),
    /// Registers and their values, in the order of writing.
    setup: &'static [(u8, u8)],
    data_register: u8,
    big_endian: bool,
    /// Where x, y and z are among the three words of data.
    order: [usize; 3],
    counts_per_gauss: f64,
    /// A count of this size means that the range was exceeded.
    overflow: i16,
}

const CHIPS: [Chip; 3] = [
    // Eight samples averaged at 75 Hz; ±2.5 G; continuous.
    Chip {
        name: "HMC5883L",
        address: 0x1E,
        identity: (0x0A, b'H'),
        setup: &[(0x00, 0x78), (0x01, 0x60), (0x02, 0x00)],
        data_register: 0x03,
        big_endian: true,
        order: [0, 2, 1],
        counts_per_gauss: 660.0,
        overflow: 4096,
    },
    // The set/reset period that the datasheet asks for; 512× oversampling, ±8 G, 200 Hz, continuous.
    Chip {
        name: "QMC5883L",
        address: 0x0D,
        identity: (0x0D, 0xFF),
        setup: &[(0x0B, 0x01), (0x09, 0x1D)],
        data_register: 0x00,
        big_endian: false,
        order: [0, 1, 2],
        counts_per_gauss: 3000.0,
        overflow: i16::MAX,
    },
    // The axes' signs that the datasheet asks for; ±8 G; 200 Hz, normal mode.
    Chip {
        name: "QMC5883P",
        address: 0x2C,
        identity: (0x00, 0x80),
        setup: &[(0x29, 0x06), (0x0B, 0x08), (0x0A, 0xCD)],
        data_register: 0x01,
        big_endian: false,
        order: [0, 1, 2],
        counts_per_gauss: 3750.0,
        overflow: 30_000,
    },
];

pub(crate) struct Compass {
    chip: &'static Chip,
    last: [u8; 6],
    repeats: u32,
}

impl Compass {
    pub fn open(board: &mut dyn Board) -> Result<Self, Fault> {
        let mut refusal = None;
        let answers = |chip: &&Chip| {
            let mut identity = [0];
            // A QMC5883L's identity reads right only after its register 0 has been read.
            let mut read = |register| board.read_registers(chip.address, register, &mut identity);
            let outcome = read(0).and_then(|()| read(chip.identity.0));
            outcome.map_err(|fault| refusal = Some(fault)).is_ok() && identity == [chip.identity.1]
        };
        let Some(chip) = CHIPS.iter().find(answers) else {
            let cause = refusal.map_or(String::new(), |fault| format!(" ({fault})"));
            return Err(Fault(format!(
                "no compass answers at 0x1E, 0x0D or 0x2C{cause}; check its wiring, or set `compass: false`"
            )));
        };
        let compass = Self { chip, last: [0; 6], repeats: 0 };
        compass.configure(board).map(|()| compass)
    }

    pub fn name(&self) -> &'static str {
        self.chip.name
    }

    /// The field along the chip's own axes, in tesla.
    pub fn read(&mut self, board: &mut dyn Board) -> Result<[f64; 3], Fault> {
        let (chip, mut data) = (self.chip, [0; 6]);
        board.read_registers(chip.address, chip.data_register, &mut data)?;
        self.repeats =
            if std::mem::replace(&mut self.last, data) == data { self.repeats.saturating_add(1) } else { 0 };
        if self.repeats >= FROZEN_AFTER {
            // A dip in its supply puts the chip to sleep, and this wakes it.
            self.configure(board)?;
            return Err(Fault(format!("the {}'s readings have frozen; check its 3.3 V supply", chip.name)));
        }
        let word = |index: usize| {
            let bytes = [data[2 * index], data[2 * index + 1]];
            if chip.big_endian { i16::from_be_bytes(bytes) } else { i16::from_le_bytes(bytes) }
        };
        let counts = chip.order.map(word);
        if counts.iter().any(|count| count.saturating_abs() >= chip.overflow) {
            return Err(Fault(format!(
                "the {} is saturated; move it away from motors and magnets",
                chip.name
            )));
        }
        Ok(counts.map(|count| f64::from(count) / chip.counts_per_gauss * TESLA_PER_GAUSS))
    }

    fn configure(&self, board: &mut dyn Board) -> Result<(), Fault> {
        self.chip
            .setup
            .iter()
            .try_for_each(|&(register, value)| board.write_register(self.chip.address, register, value))
    }
}
