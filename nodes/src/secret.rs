//! Secrets are kept in files, since anyone on the graph can read a parameter.

use std::fs;
use std::io::Write as _;
use std::path::Path;

use anyhow::{Context as _, Result, anyhow};
use nav_lib::ant::radio::MIN_KEY_BYTES;
use rufa_files::{FileError, read_text};

/// From the operating system.
pub(crate) fn random<const BYTES: usize>() -> Result<[u8; BYTES]> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(|fault| anyhow!("the system gives no random numbers: {fault}"))?;
    Ok(bytes)
}

/// The file's one word.
pub(crate) fn read(path: &Path) -> Result<String> {
    let secret = read_text(path)?.trim().to_owned();
    // These need no escape in a link.
    let is_plain = |character: char| character.is_ascii_alphanumeric() || "-_.~+/=".contains(character);
    if !(MIN_KEY_BYTES..=200).contains(&secret.len()) || !secret.chars().all(is_plain) {
        let remedy = "make one with: head -c 16 /dev/urandom | od -An -tx1 | tr -d ' '";
        return Err(FileError::new(
            path,
            format!("a secret is one word of {MIN_KEY_BYTES} to 200 Latin letters and digits; {remedy}"),
        )
        .into());
    }
    Ok(secret)
}

/// Likewise. If there is no such file, one is made that only its owner can read.
pub(crate) fn read_or_make(path: &Path) -> Result<String> {
    if !path.exists() {
        let (secret, folder) = (hex::encode(random::<16>()?), std::path::absolute(path)?.with_file_name(""));
        let write = || {
            fs::create_dir_all(&folder)?;
            let mut draft = tempfile::NamedTempFile::new_in(&folder)?;
            writeln!(draft, "{secret}")?;
            draft.as_file().sync_all()?;
            draft.persist(path).map_err(std::io::Error::from)
        };
        write().with_context(|| {
            format!("{} cannot be written; check the path and its permissions", path.display())
        })?;
    }
    read(path)
}
