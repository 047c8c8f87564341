//! The three formats of map.

use std::path::Path;

use nav_lib::situational::Way;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rufa_sim::situational::MapFile;

const YAML: &str = include_str!("../../../test/formats/map-v1.yaml");
const GRAPH: &str = include_str!("../../../test/formats/route_graph.geojson");
const MAZE: &str = include_str!("../../../test/formats/maze.txt");

fn parse(text: &str) -> Result<MapFile, String> {
    MapFile::parse(Path::new("map"), text).map_err(|error| error.to_string())
}

fn roads(file: &MapFile) -> Vec<(u32, u32)> {
    let mut roads: Vec<_> = file.map.roads().map(|road| (road.from, road.to)).collect();
    roads.sort_unstable();
    roads
}

#[test]
fn a_map_survives_being_written() {
    let (file, folder) = (parse(YAML).unwrap(), tempfile::tempdir().unwrap());
    assert_eq!(roads(&file), [(1, 2), (2, 1), (2, 3), (3, 1), (3, 2)]);
    assert_eq!((file.map.road(2, 3).unwrap().way, &file.route[..]), (Way::Wall, &[1, 3][..]));
    file.write(&folder.path().join("map.yaml")).unwrap();
    let again = MapFile::read(&folder.path().join("map.yaml")).unwrap();
    assert_eq!((roads(&again), &again.route, again.facing), (roads(&file), &file.route, file.facing));
    assert!(file.map.roads().all(|road| again.map.road(road.from, road.to) == Some(road)));
}

#[test]
fn a_route_graphs_edges_run_one_way() {
    let file = parse(GRAPH).unwrap();
    assert_eq!((roads(&file), file.map.landmarks().len()), (vec![(0, 1), (1, 0), (1, 2), (2, 0)], 4));
}

#[test]
fn a_mazes_cells_are_numbered_from_the_south_west() {
    let file = parse(&format!("A title\r\n{}\r\n", MAZE.replace('\n', " \r\n"))).unwrap();
    assert_eq!((&file.route[..], file.map.landmarks().len()), (&[0, 2][..], 9));
    assert_eq!(file.map.roads_from(0).map(|road| road.to).collect::<Vec<_>>(), [3]);
}

#[test]
fn faults_name_the_line() {
    for (text, from, to, fault) in [
        (YAML, "id: 2", "id: 1", "map:6: there are two landmarks 1"),
        (YAML, "at: [3, 0]", "at: [.nan, 0]", "map:6: landmark 2 is nowhere"),
        (YAML, "at: [3, 0]", "at: [3e6, 0]", "map:9: the road 1-2 is longer"),
        (YAML, "to: 3", "to: 9", "map:10: the map has no landmark 9"),
        (YAML, "to: 3", "to: 1", "map:10: the road 2-1 is listed twice"),
        (YAML, "by: wall", "by: wal", "did you mean `wall`"),
        (YAML, "[1, 3]", "[1, 4]", "map:2: the map has no landmark 4"),
        (GRAPH, "\"endid\": 2", "\"endid\": 8", "map:10: feature 7: the map has no landmark 8"),
        (GRAPH, "\"id\": 1}", "\"id\": -1}", "map:5: feature 2: invalid value: integer `-1`"),
        (GRAPH, "[2.0, 0.0]}}", "[2.0, 0.0}}", "map:5: "),
        (MAZE, "S", "?", "map:6: `?` does not belong in column 3"),
        (MAZE, " G |", "", "map:6: the line is 9 characters long"),
    ] {
        let error = parse(&text.replacen(from, to, 1)).unwrap_err();
        assert!(error.contains(fault), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), cases: 1500, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_map_is_read_soundly_or_refused_by_name(
        text in prop::sample::select(vec![YAML, GRAPH, MAZE]),
        at in any::<prop::sample::Index>(),
        cut in 0..30_usize,
        patch in r#"[-o+|SGé0-9e.,:"\[\]{}\n ]{0,6}"#,
    ) {
        let at = at.index(text.len());
        match parse(&format!("{}{patch}{}", &text[..at], &text[(at + cut).min(text.len())..])) {
            Ok(file) => prop_assert!(file.map.roads().all(|road| road.length().is_finite()) && file.route.iter().all(|&id| file.map.contains(id))),
            Err(error) => prop_assert!(error.starts_with("map:")),
        }
    }
}
