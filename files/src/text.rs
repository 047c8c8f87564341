//! From a file's bytes to text, whatever program saved it.

use std::fs::File;
use std::io::{ErrorKind, Read as _};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::FileError;

/// The largest file that is read whole: 64 MiB.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// What to say of a bag that ROS 1 recorded.
pub const ROS_1_BAG: &str = "this is a ROS 1 bag; turn it into rosbag2 with `rosbags-convert`";
/// Files that are taken for text by mistake: their first bytes, and what to do with them.
const OTHER_KINDS: [(&[u8], &str); 7] = [
    (b"#ROSBAG V", ROS_1_BAG),
    (b"PK\x03\x04", "this is a zip archive, such as a spreadsheet's own file; save it as CSV, or unpack it"),
    (b"\xD0\xCF\x11\xE0", "this is a spreadsheet's own file; save it as CSV"),
    (b"\x1F\x8B", "this is packed with gzip; unpack it"),
    (b"MATLAB 5.0 MAT", "this is MATLAB's own file; write it as text, with `jsonencode` or `writetable`"),
    (b"MATLAB 7.3 MAT", "this is MATLAB's own file; write it as text, with `jsonencode` or `writetable`"),
    (b"\x93NUMPY", "this is NumPy's own file; write it as text, with `numpy.savetxt`"),
];

/// Reads a whole file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    // Counted while reading, since a pipe or a device has no size to ask for.
    File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(|error| {
        match error.kind() {
            ErrorKind::NotFound => FileError::new(path, "there is no such file; check the path"),
            ErrorKind::IsADirectory => FileError::new(path, "this is a folder; name a file in it"),
            _ => FileError::new(path, format!("cannot be read: {error}")),
        }
    })?;
    if bytes.len() as u64 > limit {
        let message = format!("larger than the limit of {limit} bytes; check that it is the right file");
        return Err(FileError::new(path, message));
    }
    Ok(bytes)
}

/// Reads a text file in UTF-8, UTF-16, Windows-1251, Windows-1252, GBK or Shift-JIS.
/// Lines then end in `\n`.
pub fn read_text(path: &Path) -> Result<String, FileError> {
    decode_text(path, &read_bytes(path, MAX_FILE_BYTES)?)
}

/// As [`read_text`], for bytes already at hand; `path` names them in errors.
pub fn decode_text(path: &Path, bytes: &[u8]) -> Result<String, FileError> {
    if let Some((_, message)) = OTHER_KINDS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(FileError::new(path, message));
    }
    let (text, encoding, damaged) = guess_encoding(bytes).decode(bytes);
    if damaged {
        let line = text.split('\u{FFFD}').next().map_or(0, |before| before.matches('\n').count()) + 1;
        let message = format!("not valid {} text; save it again as UTF-8", encoding.name());
        return Err(FileError::at(path, line, message));
    }
    if text.contains('\0') {
        return Err(FileError::new(path, "not a text file; save it as text in UTF-8"));
    }
    if ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding)
        && let Some((index, line)) = text.lines().enumerate().find(|(_, line)| !line.is_ascii())
    {
        let (name, line) = (encoding.name(), line.trim().replace(char::is_control, " "));
        let message =
            format!("not UTF-8, so it is read as {name}; if \"{line:.40}\" is wrong, save it as UTF-8");
        FileError::at(path, index + 1, message).warn();
    }
    // Old Windows programs end a file with Ctrl-Z.
    Ok(text.trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// `Encoding::decode` lets a byte-order mark overrule this guess.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros_from = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros_from(0), zeros_from(1));
    if even.max(odd) > bytes.len() / 8 {
        return if odd > even { UTF_16LE } else { UTF_16BE };
    }
    if std::str::from_utf8(bytes).is_ok() { UTF_8 } else { crate::encoding::likeliest(bytes) }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

    use super::*;

    fn decoded(bytes: &[u8]) -> String {
        decode_text(Path::new("f"), bytes).unwrap()
    }

    #[test]
    fn each_encoding_gives_the_same_text() {
        let text = "name: склад\nx: 1\n";
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        assert_eq!(decoded(&[b"\xEF\xBB\xBF", text.as_bytes()].concat()), text);
        assert_eq!(decoded(&[&[0xFF, 0xFE], &utf16(u16::to_le_bytes)[..]].concat()), text);
        assert_eq!(decoded(&utf16(u16::to_le_bytes)), text);
        assert_eq!(decoded(&utf16(u16::to_be_bytes)), text);
        assert_eq!(decoded(&WINDOWS_1251.encode(text).0), text);
        assert_eq!(decoded(&WINDOWS_1252.encode("Größe: café").0), "Größe: café");
        assert_eq!(decoded(&GBK.encode("name: 仓库").0), "name: 仓库");
        assert_eq!(decoded(&SHIFT_JIS.encode("name: 倉庫").0), "name: 倉庫");
        assert_eq!(decoded(text.replace('\n', "\r\n").as_bytes()), text);
    }

    #[test]
    fn a_binary_file_is_named_as_one() {
        let error =
            decode_text(Path::new("f"), b"\x89PNG\r\n\x1a\n\0 and much more that follows it").unwrap_err();
        assert!(error.message.contains("not a text file"));
    }

    #[test]
    fn an_endless_file_is_refused() {
        assert!(read_bytes(Path::new("/dev/zero"), 1000).unwrap_err().message.contains("limit of 1000"));
    }
}
