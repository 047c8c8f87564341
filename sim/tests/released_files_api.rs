//! The released signatures of the types that `rufa_sim` re-exports from `rufa_files`, where
//! `make compatibility`'s tool cannot follow them.

use std::fmt::Debug;
use std::path::Path;

use nav_lib::situational::Map;
use nav_lib::situational::rules::Rulebook;
use rufa_sim::{FileError, MapFile, RuleFiles};

type Outcome<T> = Result<T, FileError>;

fn shareable<T: Debug + Clone + Send + Sync + Unpin>(value: T) -> T {
    value
}

#[test]
fn they_are_as_they_were_released() -> Outcome<()> {
    let _: fn(Map) -> MapFile = MapFile::new;
    let _: fn(&Path) -> Outcome<MapFile> = MapFile::read;
    let _: fn(&Path, &str) -> Outcome<MapFile> = MapFile::parse;
    let _: fn(&MapFile, &Path) -> Outcome<()> = MapFile::write;
    let _: fn(&RuleFiles) -> &Rulebook = RuleFiles::book;

    let file = shareable(MapFile::example()?);
    assert_ne!(file, MapFile::default());
    let (map, _, _): (Map, Vec<u32>, f64) = (file.map, file.route, file.facing);
    for rules in [RuleFiles::built_in()?, RuleFiles::read(Vec::<&str>::new())?].map(shareable) {
        let problems: [Vec<FileError>; 2] = [rules.check(Some(&map)), rules.vet(None)?];
        assert!(problems.iter().all(Vec::is_empty));
    }
    Ok(())
}
