//! Bags as recorders leave them: in each storage, packed, split, cut off and damaged.

use std::collections::BTreeMap;
use std::fs;
use std::io::Cursor;
use std::path::Path;

use mcap::Compression;
use nav_lib::geometry::Point;
use nav_lib::{Action, Reading, RoadState, Sighting, Sonar};
use proptest::prelude::*;
use rufa_files::FileError;

use crate::messages::{self, Header, Image, Imu, Odometry, PoseStamped, Time};
use crate::{Bag, BagWriter, Message};

const COUNT: u32 = 200;
const HUMBLE_QOS: &str = r#""- history: 1\n  depth: 10\n  reliability: 1""#;
const JAZZY_QOS: &str = "[{history: keep_last, depth: 10, reliability: reliable}]";

fn odometry(index: u32) -> Odometry {
    let mut message = Odometry { header: Header::new(f64::from(index + 1), "odom"), ..Default::default() };
    message.pose.pose.position.x = f64::from(index).sqrt();
    message
}

fn packed(bytes: Vec<u8>) -> Vec<u8> {
    zstd::encode_all(&bytes[..], 1).unwrap()
}

fn mcap_file(
    indices: impl IntoIterator<Item = u32>,
    compression: Option<Compression>,
    store: fn(Vec<u8>) -> Vec<u8>,
) -> Vec<u8> {
    let options =
        mcap::WriteOptions::new().compression(compression).chunk_size(Some(20_000)).compression_threads(0);
    let mut writer = options.create(Cursor::new(vec![])).unwrap();
    let schema = writer.add_schema("nav_msgs/Odometry", "ros2msg", b"").unwrap();
    let channel_id = writer.add_channel(schema, "/odom", "cdr", &BTreeMap::new()).unwrap();
    for sequence in indices {
        let time = sequence.into();
        let header =
            mcap::records::MessageHeader { channel_id, sequence, log_time: time, publish_time: time };
        writer.write_to_known_channel(&header, &store(odometry(sequence).encode())).unwrap();
    }
    writer.finish().unwrap();
    writer.into_inner().into_inner()
}

fn sqlite_file(indices: impl IntoIterator<Item = u32>, store: fn(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let database = rusqlite::Connection::open(file.path()).unwrap();
    let tables = "PRAGMA synchronous = OFF;
        CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
        CREATE INDEX timestamp_idx ON messages (timestamp ASC);
        INSERT INTO topics VALUES (1, '/odom', 'nav_msgs/msg/Odometry'), (2, '/quiet', 'other/msg/Unknown');";
    database.execute_batch(tables).unwrap();
    for index in indices {
        let row = (index, store(odometry(index).encode()));
        database.execute("INSERT INTO messages (topic_id, timestamp, data) VALUES (1, ?, ?)", row).unwrap();
    }
    fs::read(file.path()).unwrap()
}

fn metadata(names: &[&str], qos: &str) -> Vec<u8> {
    let text = format!(
        "rosbag2_bagfile_information:\n  message_count: {COUNT}\n  relative_file_paths: {names:?}\n  \
         topics_with_message_count:\n    - topic_metadata: {{name: /odom, offered_qos_profiles: {qos}}}\n"
    );
    text.into()
}

/// The messages and the warnings of a bag with these files.
fn read(files: &[(&str, Vec<u8>)]) -> Result<(Vec<Option<Odometry>>, Vec<String>), FileError> {
    // SQLite is given the path as a URI, where these letters mean something.
    let folder = tempfile::Builder::new().prefix("bag #1?%20").tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let mut messages = vec![];
    let warnings = Bag::open(folder.path())?.read(|record| {
        messages.push(record.decode().ok());
        Ok::<(), FileError>(())
    })?;
    assert_eq!(
        fs::read_dir(folder.path()).unwrap().count(),
        files.len(),
        "reading must leave no file behind"
    );
    Ok((messages, warnings))
}

fn first(count: usize) -> Vec<Option<Odometry>> {
    (0..count as u32).map(odometry).map(Some).collect()
}

#[test]
fn every_storage_compression_and_form_of_qos_gives_the_same_messages() {
    let (all, plain) = (0..COUNT, |bytes| bytes);
    let forms = [
        ("a.mcap", mcap_file(all.clone(), None, plain)),
        ("a.mcap", mcap_file(all.clone(), Some(Compression::Zstd), plain)),
        ("a.mcap", mcap_file(all.clone(), Some(Compression::Lz4), plain)),
        ("a.mcap", mcap_file(all.clone(), None, packed)),
        ("a.mcap.zstd", packed(mcap_file(all.clone(), None, plain))),
        ("a.db3", sqlite_file(all.clone(), plain)),
        ("a.db3", sqlite_file(all.clone(), packed)),
        ("a.db3.zstd", packed(sqlite_file(all, plain))),
    ];
    for (name, bytes) in forms {
        for qos in [HUMBLE_QOS, JAZZY_QOS] {
            let files = [(name, bytes.clone()), ("metadata.yaml", metadata(&[name], qos))];
            assert_eq!(read(&files).unwrap(), (first(200), vec![]), "{name}");
        }
    }
}

#[test]
fn a_split_bag_is_read_in_order_with_its_metadata_or_without() {
    let part = |indices| mcap_file(indices, None, |bytes| bytes);
    let mut files = vec![("a_9.mcap", part(0..120)), ("a_10.mcap", part(120..COUNT))];
    let (messages, warnings) = read(&files).unwrap();
    assert_eq!(messages, first(200));
    assert!(warnings[0].starts_with("metadata.yaml is missing"));

    files.push(("metadata.yaml", metadata(&["a/a_9.mcap", "a/a_10.mcap"], JAZZY_QOS)));
    assert_eq!(read(&files).unwrap(), (first(200), vec![]));

    files.remove(1);
    let (messages, warnings) = read(&files).unwrap();
    assert_eq!(messages, first(120));
    assert!(warnings[0].contains("a_10.mcap is missing") && warnings[1].contains("200 messages, but 120"));
}

#[test]
fn a_cut_off_file_gives_its_whole_messages_and_reports_the_loss() {
    let forms = [None, Some(Compression::Zstd)]
        .map(|packing| ("a.mcap", mcap_file(0..COUNT, packing, |bytes| bytes)));
    for (name, mut bytes) in forms.into_iter().chain([("a.db3", sqlite_file(0..COUNT, |bytes| bytes))]) {
        bytes.truncate(bytes.len() / 2 + 1);
        let (messages, warnings) =
            read(&[(name, bytes), ("metadata.yaml", metadata(&[name], HUMBLE_QOS))]).unwrap();
        assert!((70..140).contains(&messages.len()), "{name}: {}", messages.len());
        assert_eq!(messages, first(messages.len()));
        assert!(warnings[0].contains("cut off") && warnings[1].contains("lists 200"), "{warnings:?}");
    }
}

#[test]
fn damage_anywhere_costs_only_its_own_chunk_or_page_and_is_never_silent() {
    let forms = [None, Some(Compression::Zstd), Some(Compression::Lz4)]
        .map(|packing| ("a.mcap", mcap_file(0..COUNT, packing, |bytes| bytes)));
    let all = first(200);
    for (name, bytes) in forms {
        let mut losses = 0;
        // Past the magic, which tells what the file is.
        for place in (8..bytes.len()).step_by(bytes.len() / 150).chain(8..120) {
            let mut damaged = bytes.clone();
            damaged[place] ^= 0x10;
            let (messages, warnings) =
                read(&[(name, damaged), ("metadata.yaml", metadata(&[name], JAZZY_QOS))]).unwrap();
            let sound = messages.iter().filter(|message| all.contains(message)).count();
            assert!(sound >= 170 && messages.len() <= 200, "{place}: {warnings:?}");
            assert!(messages == all || warnings[0].contains("damaged"), "{place}: {warnings:?}");
            losses += usize::from(messages != all);
        }
        assert!(losses > 50);
    }

    let mut bytes = sqlite_file(0..COUNT, |bytes| bytes);
    let page = bytes.len() / 2 / 4096 * 4096;
    bytes[page..page + 4096].fill(0);
    let (messages, warnings) = read(&[("a.db3", bytes)]).unwrap();
    assert!((194..200).contains(&messages.len()) && messages.last() == all.last(), "{}", messages.len());
    assert!(warnings[1].contains("damaged in one place"), "{warnings:?}");
}

#[test]
fn messages_come_in_time_order_whatever_order_they_were_written_in() {
    let orders: [fn(u32) -> u32; 3] =
        [|index| COUNT - 1 - index, |index| index ^ 1, |index| index * 37 % COUNT];
    for order in orders {
        let part = |indices: std::ops::Range<u32>| indices.map(order);
        let parts = [
            ("a_0.mcap", mcap_file(part(0..90), Some(Compression::Zstd), |bytes| bytes)),
            ("a_1.db3", sqlite_file(part(90..COUNT), |bytes| bytes)),
        ];
        assert_eq!(read(&parts).unwrap().0, first(200));
    }
}

#[test]
fn stale_metadata_loses_nothing_and_doubles_nothing() {
    let part = |indices| mcap_file(indices, None, |bytes| bytes);
    let listing = |name| ("metadata.yaml", metadata(&[name], JAZZY_QOS));
    for (files, warning) in [
        (vec![("run.mcap", part(0..COUNT)), listing("a.mcap")], "run.mcap is read in its place"),
        (vec![("a.mcap", part(0..COUNT)), listing("a.mcap.zstd")], "a.mcap is read in its place"),
        (
            vec![("a_0.mcap", part(0..50)), ("a_1.mcap", part(50..COUNT)), listing("a_0.mcap")],
            "a_1.mcap, which is read",
        ),
        (
            vec![("a_0.mcap", part(0..COUNT)), ("copy.mcap", part(0..COUNT)), listing("a_0.mcap")],
            "copy.mcap, so it is not read",
        ),
    ] {
        let (messages, warnings) = read(&files).unwrap();
        assert_eq!(messages, first(200));
        assert!(matches!(&warnings[..], [only] if only.contains(warning)), "{warnings:?}");
    }
}

#[test]
fn what_is_no_bag_is_named() {
    assert!(read(&[("a.mcap", b"#ROSBAG V2.0".into())]).unwrap_err().message.contains("ROS 1"));
    assert!(read(&[("a.bag", b"#ROSBAG V2.0".into())]).unwrap_err().message.contains("ROS 1"));
    assert!(read(&[("a.db3", vec![])]).unwrap_err().message.contains("neither MCAP nor SQLite"));
    assert!(read(&[]).unwrap_err().message.contains("no .mcap or .db3"));
    assert!(Bag::open(Path::new("no/such/bag")).unwrap_err().message.contains("cannot be read"));
}

#[test]
fn a_track_comes_from_the_only_topic_of_poses_or_the_named_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lap");
    // The second pass replaces the first.
    for _ in 0..2 {
        let mut writer = BagWriter::create(&path).unwrap();
        let pose = nav_lib::geometry::Pose::new(1.0, 2.0, 0.0).into();
        writer.write("/odom", 5.0, &odometry(4)).unwrap();
        writer.write("/truth", 6.0, &PoseStamped { pose, ..Default::default() }).unwrap();
        writer.finish().unwrap();
    }
    let bag = Bag::open(&path).unwrap();
    assert!(
        bag.track(None, "--topic").unwrap_err().message.ends_with("/odom, /truth; name one with --topic")
    );
    assert!(bag.track(Some("/odon"), "--topic").unwrap_err().message.ends_with("did you mean `/odom`?"));
    assert_eq!(bag.track(Some("odom"), "--topic").unwrap(), (vec![[5.0, 2.0, 0.0, 0.0]], vec![]));
    assert_eq!(bag.track(Some("/truth"), "--topic").unwrap().0, [[6.0, 1.0, 2.0, 0.0]]);
    assert!(BagWriter::create(folder.path()).is_err_and(|error| error.message.contains("other files")));
}

#[test]
fn big_endian_cdr_is_read() {
    assert_eq!(Time::decode(&[0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2]), Ok(Time { sec: 256, nanosec: 2 }));
}

#[test]
fn senses_and_actions_survive_a_bag() {
    let mut senses = nav_lib::Senses::at(12.5);
    senses.sightings = Reading::new(12.25, vec![Sighting::round(7, 1.5, -0.2, 0.125)]);
    senses.odometry = Reading::new(12.5, odometry(3).planar());
    senses.heading = Reading::Stale;
    senses.sonars = vec![Sonar { direction: 0.6, range: Reading::new(12.0, f64::INFINITY) }];
    senses.line = Reading::new(12.0, vec![Point::new(0.1, -0.02)]);
    senses.roads = Reading::new(12.0, vec![RoadState { from: 7, to: None, azimuth: None, open: true }]);
    let stored = messages::Senses::decode(&messages::Senses::from(&senses).encode()).unwrap();
    assert_eq!(nav_lib::Senses::from(&stored), senses);
    for action in [Action::Stop, Action::Right, Action::velocity(0.1, -0.2)] {
        assert_eq!(messages::Action::new(1.0, action).action(), action);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_damage_to_a_file_panics_or_adds_messages(
        form in 0..4_usize,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..8),
    ) {
        let (name, mut bytes) = match [None, Some(Compression::Zstd), Some(Compression::Lz4)].get(form) {
            Some(&compression) => ("a.mcap", mcap_file(0..3, compression, |bytes| bytes)),
            None => ("a.db3", sqlite_file(0..3, packed)),
        };
        changes.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        prop_assert!(read(&[(name, bytes)]).map_or(0, |(messages, _)| messages.len()) <= 3);
    }

    #[test]
    fn what_decodes_is_no_longer_than_its_bytes(body in prop::collection::vec(prop_oneof![9 => Just(0_u8), 1 => any::<u8>()], 0..400)) {
        fn length<M: Message>(bytes: &[u8]) -> usize {
            M::decode(bytes).map_or(0, |message| message.encode().len())
        }
        let bytes = [&[0, 1, 0, 0], &body[..]].concat();
        // A stray byte in a name becomes a three-byte replacement character.
        let longest = length::<Image>(&bytes).max(length::<Imu>(&bytes)).max(length::<messages::Senses>(&bytes));
        prop_assert!(longest <= 3 * bytes.len() + 16);
    }
}
