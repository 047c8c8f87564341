//! The MPU-6050's gyro and accelerometer.

use crate::{Board, Fault};

const ADDRESS: u16 = 0x68;
const WHO_AM_I: u8 = 0x75;
/// The MPU-6050; and the MPU-6500 and the clones that are sold as one, and have the same registers.
const IDENTITIES: [u8; 4] = [0x68, 0x70, 0x72, 0x98];
/// Awake and clocked by the gyro; a 20 Hz low-pass, to suit reading at 50 Hz; ±500 °/s; ±2 g.
const SETUP: [(u8, u8); 4] = [(0x6B, 0x01), (0x1A, 0x04), (0x1B, 0x08), (0x1C, 0x00)];
const DATA: u8 = 0x3B;
const COUNTS_PER_DEGREE_A_SECOND: f64 = 65.5;
const COUNTS_PER_G: f64 = 16_384.0;
const G: f64 = 9.806_65;

/// One reading, along the chip's own axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Motion {
    /// In m/s², gravity's reaction included.
    pub acceleration: [f64; 3],
    /// In rad/s.
    pub turn_rate: [f64; 3],
}

#[derive(Debug, Clone)]
pub(crate) struct Gyro {
    last: [u8; 14],
}

impl Gyro {
    pub fn open(board: &mut dyn Board) -> Result<Self, Fault> {
        let mut identity = [0];
        if board.read_registers(ADDRESS, WHO_AM_I, &mut identity).is_err()
            || !IDENTITIES.contains(&identity[0])
        {
            return Err(Fault(
                "no MPU-6050 answers at 0x68; check its wiring and that AD0 is low, or set `gyro: false`"
                    .into(),
            ));
        }
        configure(board).map(|()| Self { last: [0; 14] })
    }

    pub fn read(&mut self, board: &mut dyn Board) -> Result<Motion, Fault> {
        let mut data = [0; 14];
        board.read_registers(ADDRESS, DATA, &mut data)?;
        // Seven noisy words do not repeat. After a dip in its supply the chip sleeps, and they do.
        if std::mem::replace(&mut self.last, data) == data {
            configure(board)?;
            return Err(Fault("the MPU-6050's readings have frozen; check its supply".into()));
        }
        let word = |index: usize| f64::from(i16::from_be_bytes([data[2 * index], data[2 * index + 1]]));
        // The fourth word is the temperature.
        Ok(Motion {
            acceleration: [0, 1, 2].map(|index| word(index) / COUNTS_PER_G * G),
            turn_rate: [4, 5, 6].map(|index| (word(index) / COUNTS_PER_DEGREE_A_SECOND).to_radians()),
        })
    }
}

fn configure(board: &mut dyn Board) -> Result<(), Fault> {
    SETUP.into_iter().try_for_each(|(register, value)| board.write_register(ADDRESS, register, value))
}
