//! The small arrays in one of NumPy's `.npz` archives.

use std::io::{Cursor, Read as _};

use super::fields::Field;

/// Only so much of an array is unpacked. A longer one is a list of corners or poses.
const MOST_BYTES: u64 = 4096;
const MOST_ARRAYS: usize = 1000;

pub(super) fn arrays(bytes: &[u8]) -> Result<Vec<Field>, String> {
    let damaged = |error: &dyn std::error::Error| format!("the archive is damaged ({error}); save it again");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    let mut fields = vec![];
    for index in 0..archive.len().min(MOST_ARRAYS) {
        let (mut file, mut array) = (archive.by_index(index).map_err(|error| damaged(&error))?, vec![]);
        file.by_ref().take(MOST_BYTES).read_to_end(&mut array).map_err(|error| damaged(&error))?;
        let Some((name, numbers)) = file.name().strip_suffix(".npy").zip(numbers(&array)) else { continue };
        // Arrays that were saved without names are told by their lengths.
        let name = match numbers.len() {
            9 if name.starts_with("arr_") => "camera_matrix",
            4 | 5 | 8 | 12 | 14 if name.starts_with("arr_") => "distortion",
            _ => name,
        };
        fields.push(Field::new(name, numbers, ""));
    }
    Ok(fields)
}

/// A `.npy` file is a magic, a version, a header's length, the header as a Python dictionary, and the values.
fn numbers(array: &[u8]) -> Option<Vec<f64>> {
    let (header, values) = match array.strip_prefix(b"\x93NUMPY")? {
        [1, _, low, high, rest @ ..] | [_, _, low, high, 0, 0, rest @ ..] => {
            rest.split_at_checked(u16::from_le_bytes([*low, *high]).into())?
        }
        _ => return None,
    };
    fn each<const N: usize>(values: &[u8], read: fn([u8; N]) -> f64) -> Vec<f64> {
        values.as_chunks().0.iter().map(|&bytes| read(bytes)).collect()
    }
    // A camera matrix in Fortran's order is known by where its zeros are, like MATLAB's.
    Some(match String::from_utf8_lossy(header).split_once("'descr': '")?.1.split_once('\'')?.0 {
        "<f8" => each(values, f64::from_le_bytes),
        "<f4" => each(values, |bytes| f32::from_le_bytes(bytes).into()),
        "<i8" => each(values, |bytes| i64::from_le_bytes(bytes) as f64),
        "<i4" => each(values, |bytes| i32::from_le_bytes(bytes).into()),
        "|b1" => each(values, |[byte]| byte.into()),
        _ => return None,
    })
}
