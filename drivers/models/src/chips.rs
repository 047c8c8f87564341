//! The I²C chips' registers. A chip sleeps until it is set up, and scales its data by the range
//! that it was given, so a driver with a wrong register or constant gets wrong readings.

use nav_lib::random::{Random, gaussian};

use super::Defects;
use rufa_drivers::Fault;
use rufa_drivers::wiring::CompassChip;

const MPU_6050: u16 = 0x68;

pub(super) struct Chips {
    chip: CompassChip,
    compass: [u8; 256],
    gyro: [u8; 256],
}

impl Chips {
    /// As at power-on.
    pub fn new(chip: CompassChip) -> Self {
        let (mut compass, mut gyro) = ([0; 256], [0; 256]);
        match chip {
            CompassChip::Hmc5883l => compass[..13].copy_from_slice(b"\x10\x20\x01\0\0\0\0\0\0\0H43"),
            CompassChip::Qmc5883l => {}
            CompassChip::Qmc5883p => compass[0x00] = 0x80,
        }
        gyro[0x6B] = 0x40;
        Self { chip, compass, gyro }
    }

    pub fn registers(&mut self, address: u16) -> Result<&mut [u8; 256], Fault> {
        match (address, self.chip) {
            (MPU_6050, _) => Ok(&mut self.gyro),
            (0x1E, CompassChip::Hmc5883l) | (0x0D, CompassChip::Qmc5883l) | (0x2C, CompassChip::Qmc5883p) => {
                Ok(&mut self.compass)
            }
            _ => Err(Fault(format!("I²C device {address:#04x} does not acknowledge"))),
        }
    }

    /// Called before a read that begins at `first`.
    pub fn notice_read(&mut self, address: u16, first: u8, defects: &Defects) {
        if (address, first, self.chip) == (0x0D, 0, CompassChip::Qmc5883l) {
            self.compass[0x0D] = 0xFF;
        }
        self.gyro[0x75] = if defects.cloned_gyro { 0x98 } else { 0x68 };
    }

    pub fn sample(&mut self, yaw: f64, turn_rate: f64, defects: &Defects, random: &mut Random) {
        let (earth, flip) =
            (rufa_sim::tape::magnetic_field(yaw), if defects.mirrored_compass { -1.0 } else { 1.0 });
        let gauss = [(0, 1.0), (1, flip), (2, flip)].map(|(axis, sign)| {
            sign * (earth[axis] + defects.hard_iron[axis]) * 1e4 + gaussian(random, 0.002)
        });
        if !defects.frozen_compass {
            self.sample_compass(gauss);
        }
        if self.gyro[0x6B] & 0x40 == 0 {
            let range = |register: usize| f64::from(1 << (self.gyro[register] >> 3 & 3));
            let (per_g, per_degree) = (16_384.0 / range(0x1C), 131.0 / range(0x1B));
            let words = [0.0, 0.0, per_g, -3000.0, 0.0, 0.0, turn_rate.to_degrees() * per_degree];
            put(&mut self.gyro[0x3B..], &words.map(|word| word + gaussian(random, 4.0)), i16::to_be_bytes);
        }
    }

    fn sample_compass(&mut self, [x, y, z]: [f64; 3]) {
        let registers = &mut self.compass;
        match self.chip {
            CompassChip::Hmc5883l if registers[0x02] & 3 == 0 => {
                let gain = [1370.0, 1090.0, 820.0, 660.0, 440.0, 390.0, 330.0, 230.0]
                    [usize::from(registers[0x01] >> 5)];
                let words =
                    [x, z, y].map(|gauss| if (gauss * gain).abs() < 2048.0 { gauss * gain } else { -4096.0 });
                put(&mut registers[0x03..], &words, i16::to_be_bytes);
            }
            CompassChip::Qmc5883l if registers[0x09] & 3 == 1 => {
                let gain = if registers[0x09] & 0x10 == 0 { 12_000.0 } else { 3000.0 };
                put(&mut registers[0x00..], &[x, y, z].map(|gauss| gauss * gain), i16::to_le_bytes);
            }
            CompassChip::Qmc5883p if registers[0x0A] & 1 == 1 => {
                let gain = [1000.0, 2500.0, 3750.0, 15_000.0][usize::from(registers[0x0B] >> 2 & 3)];
                put(&mut registers[0x01..], &[x, y, z].map(|gauss| gauss * gain), i16::to_le_bytes);
            }
            _ => {}
        }
    }
}

fn put(registers: &mut [u8], words: &[f64], to_bytes: fn(i16) -> [u8; 2]) {
    let bytes = words.iter().flat_map(|word| to_bytes(word.round() as i16));
    registers.iter_mut().zip(bytes).for_each(|(register, byte)| *register = byte);
}
