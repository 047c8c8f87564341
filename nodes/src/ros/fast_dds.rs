//! Keeps a killed node from harming the others under Fast DDS, ROS 2's default middleware, whose
//! shared memory does not outlive a kill well (eProsima/Fast-DDS#5053 and #5469).

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io::{self, Write as _};
use std::path::Path;
use std::process::Command;

use tempfile::NamedTempFile;

const PROFILE_VARIABLES: [&str; 2] = ["FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"];
/// Fast DDS gives up after 100 taken ports, so beyond this many the dead ones are used again.
const MOST_HELD: usize = 64;

/// A node that dies holding its port's mutex blocks all who write to it, for good; a socket has no
/// such lock. Call this before any thread starts, and keep the result until the node is made.
pub(super) fn listen_by_udp() -> io::Result<Option<NamedTempFile>> {
    let has_own_profile = PROFILE_VARIABLES.iter().any(|name| std::env::var_os(name).is_some())
        || Path::new("DEFAULT_FASTRTPS_PROFILES.xml").exists();
    if has_own_profile {
        return Ok(None);
    }
    let mut profile = NamedTempFile::new()?;
    profile.write_all(include_bytes!("../../../config/fastdds_udp.xml"))?;
    #[expect(unsafe_code, reason = "the environment is the only way to configure the middleware")]
    // SAFETY: no other thread has started, so none is reading the environment.
    unsafe {
        std::env::set_var(PROFILE_VARIABLES[0], profile.path());
    }
    Ok(Some(profile))
}

/// For a process that takes this one's place, by when the profile above has been deleted.
pub(super) fn forget_profile(command: &mut Command) -> &mut Command {
    let is_gone = std::env::var_os(PROFILE_VARIABLES[0]).is_some_and(|path| !Path::new(&path).exists());
    if is_gone { command.env_remove(PROFILE_VARIABLES[0]) } else { command }
}

/// A new process would take the port of a killed one and make its segment anew, while its peers
/// went on writing to the old. A port whose lock file is held counts as taken, so this holds those
/// of the dead until the result is dropped.
pub(super) fn hold_dead_ports() -> Vec<File> {
    let is_lock = |name: &str| name.starts_with("fastrtps_port") && name.ends_with("_el");
    let entries = fs::read_dir("/dev/shm").into_iter().flatten().flatten();
    let mut locks: Vec<_> = entries.filter(|entry| is_lock(&entry.file_name().to_string_lossy())).collect();
    // The peers of the latest to die are the likeliest to be running still.
    locks.sort_by_cached_key(|entry| Reverse(entry.metadata().and_then(|file| file.modified()).ok()));
    (locks.iter().filter_map(|entry| File::open(entry.path()).ok()))
        // A live process holds its own lock.
        .filter(|file| file.try_lock().is_ok())
        .take(MOST_HELD)
        .collect()
}
