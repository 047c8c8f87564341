//! Day plans, as docs/formats/plan.md describes them.

use std::path::Path;

use crate::table::{Column, Row, Table, time_of_day};
use crate::yaml::Document;
use crate::{FileError, read_text};
use nav_lib::tiles::{Crossing, Entry, Load, Plan};
use serde::Deserialize;

use super::Workshop;

const VERSION: u32 = 1;
/// The most entries in one plan: one for each five minutes of the day.
const MAX_ENTRIES: usize = 288;

const START: Column = Column::required(&["start", "start time", "time", "starts", "begin"]);
const END: Column = Column::optional(&["end", "end time", "ends", "until", "finish", "stop"]);
const BY_NAME: [Column; 4] =
    [Column::required(&["from", "source", "pickup"]), Column::required(&["to", "destination"]), START, END];
const BY_NUMBER: [Column; 6] = [
    Column::required(&["from_x"]),
    Column::required(&["from_y"]),
    Column::required(&["to_x"]),
    Column::required(&["to_y"]),
    START,
    END,
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlanFile {
    #[serde(rename = "version")]
    _version: u32,
    entries: Vec<Line>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    from: Station,
    to: Station,
    start: String,
    end: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "give a crossing such as [3, 12], or a station's name")]
enum Station {
    At([f64; 2]),
    /// Its numbers are in quotation marks.
    Quoted([String; 2]),
    Named(String),
}

impl Workshop {
    /// Reads a plan for this floor: YAML if its name ends in `.yaml` or `.yml`, and otherwise a
    /// table. With no path, the plan for the built-in example.
    pub fn read_plan(&self, path: Option<&Path>) -> Result<Plan, FileError> {
        let is_yaml = |path: &Path| {
            path.extension()
                .is_some_and(|end| end.eq_ignore_ascii_case("yaml") || end.eq_ignore_ascii_case("yml"))
        };
        match path {
            Some(path) if is_yaml(path) => self.plan_from_yaml(&Document::read(path)?),
            Some(path) => self.plan_from_table(path, &read_text(path)?),
            None => self.plan_from_table(Path::new("day.csv"), include_str!("../../../config/plans/day.csv")),
        }
    }

    fn plan_from_yaml(&self, file: &Document) -> Result<Plan, FileError> {
        file.version(VERSION)?;
        let mut entries = vec![];
        for (index, line) in file.parse::<PlanFile>()?.entries.iter().enumerate() {
            let fault = |key: &str, message: String| {
                file.error_at(&format!("entries.{index}.{key}"), format!("`{key}`: {message}"))
            };
            let crossing = |key, station: &Station| match station {
                Station::At(at) => self.usable(*at).map_err(|message| fault(key, message)),
                Station::Quoted(at) => self.crossing(&at.join(",")).map_err(|message| fault(key, message)),
                Station::Named(name) => self.crossing(name).map_err(|message| fault(key, message)),
            };
            let time = |key, text: &str| time_of_day(text).map_err(|remedy| fault(key, remedy));
            let load = Load { from: crossing("from", &line.from)?, to: crossing("to", &line.to)? };
            let end = line.end.as_ref().map(|end| time("end", end)).transpose()?;
            self.add_entry(&mut entries, load, time("start", &line.start)?, end)
                .map_err(|message| file.error_at(&format!("entries.{index}"), message))?;
        }
        finish(file.path(), entries)
    }

    fn plan_from_table(&self, path: &Path, text: &str) -> Result<Plan, FileError> {
        let numbered = text.to_lowercase().replace(['_', ' '], "").contains("fromx");
        let (table, start) = match Table::parse(path, text, &BY_NUMBER) {
            Err(_) if !numbered => (Table::parse(path, text, &BY_NAME)?, 2),
            table => (table?, 4),
        };
        table.warn_if_unnamed();
        let crossing = |row: &Row, end: usize| -> Result<Crossing, FileError> {
            let found = match (start, row.text(end)) {
                (4, _) => self.usable([row.number(2 * end)?, row.number(2 * end + 1)?]),
                (_, Some(text)) => self.crossing(text),
                (_, None) => Err("it is empty; fill it in".into()),
            };
            found.map_err(|message| row.error(format!("`{}`: {message}", ["from", "to"][end])))
        };
        let mut entries = vec![];
        for row in table.rows() {
            let row = row?;
            let load = Load { from: crossing(&row, 0)?, to: crossing(&row, 1)? };
            let end = row.text(start + 1).map(|_| row.time_of_day(start + 1)).transpose()?;
            self.add_entry(&mut entries, load, row.time_of_day(start)?, end)
                .map_err(|message| row.error(message))?;
        }
        finish(path, entries)
    }

    fn add_entry(
        &self,
        entries: &mut Vec<Entry>,
        load: Load,
        start: f64,
        end: Option<f64>,
    ) -> Result<(), String> {
        if entries.len() == MAX_ENTRIES {
            return Err(format!("a plan has {MAX_ENTRIES} entries at most; join some"));
        }
        if entries.iter().any(|entry| entry.start == start) {
            return Err("an earlier entry starts at the same time; change one of the two".into());
        }
        if load.from == load.to || end == Some(start) {
            return Err("this entry ends where or when it starts, so it carries nothing; correct it".into());
        }
        if !entries.iter().any(|entry| entry.load == load) {
            self.floor
                .route(load.from, None, load.to)
                .map_err(|refusal| format!("{refusal}; check the floor"))?;
        }
        entries.push(Entry::new(load, start, end).map_err(|bad| bad.to_string())?);
        Ok(())
    }
}

fn finish(path: &Path, entries: Vec<Entry>) -> Result<Plan, FileError> {
    if entries.is_empty() {
        return Err(FileError::new(path, "the plan has no entries; add one with from, to and start"));
    }
    Ok(Plan::new(entries))
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use super::*;

    static WORKSHOP: LazyLock<Workshop> = LazyLock::new(|| Workshop::read(None).unwrap());

    fn table(text: &str) -> Result<Plan, String> {
        WORKSHOP.plan_from_table(Path::new("day.csv"), text).map_err(|error| error.to_string())
    }

    fn yaml(entries: &str) -> Result<Plan, String> {
        let file = Document::new("day.yaml", &format!("version: 1\nentries:\n{entries}"));
        file.and_then(|file| WORKSHOP.plan_from_yaml(&file)).map_err(|error| error.to_string())
    }

    #[test]
    fn every_ordinary_form_gives_the_same_plan() {
        let load = Load { from: [3, 3], to: [9, 12] };
        let expected = Ok(Plan::new(vec![Entry::new(load, 13.5 * 3600.0, None).unwrap()]));
        for text in [
            "from,to,start\nstore,Lathe,13:30\n",
            "from,to,start,end\n\"3,3\",\"(9, 12)\",1:30 PM,\n",
            "Monday's plan\n\nStart time;To;From\n13:30:00;9,12;3,3\n;;\n",
            "From X\tFrom Y\tTo X\tTo Y\tStart\n3\t3\t9\t12\t13:30\n",
            "3,3,9,12,13:30\n",
        ] {
            assert_eq!(table(text), expected, "{text:?}");
        }
        assert_eq!(yaml("- {from: [3, 3], to: lathe, start: 13:30}"), expected);
    }

    #[test]
    fn faults_name_the_line_and_the_remedy() {
        for (rows, expected) in [
            ("store,lath,8:00", "day.csv:2: `to`: unknown station `lath`; did you mean `lathe`?"),
            ("store,99 1,8:00", "day.csv:2: `to`: (99, 1) is off the floor"),
            (",lathe,8:00", "day.csv:2: `from`: it is empty"),
            ("store,lathe,8.30", "day.csv:2: `start` is \"8.30\""),
            ("store,store,8:00", "day.csv:2: this entry ends where"),
            ("store,lathe,8:00\nlathe,store,8 am", "day.csv:3: an earlier entry"),
            ("", "day.csv: the plan has no entries"),
        ] {
            let fault = table(&format!("from,to,start\n{rows}")).unwrap_err();
            assert!(fault.starts_with(expected), "{fault}");
        }
        assert!(table("from_x,from_y,to_x,start\n1,1,1,8:00").unwrap_err().contains("no column `to_y`"));
        assert!(
            yaml("- from: store\n  to: lathe\n  start: 25:00")
                .unwrap_err()
                .starts_with("day.yaml:5: `start`")
        );
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default()
        })]

        #[test]
        fn any_rows_give_a_plan_that_can_be_driven_or_an_error(
            rows in "((store|lathe|3 4|-1 1e99|é|\"|),){2}[0-9]{1,2}:[0-7]0(,|,9pm|;|\n[ -~]{0,9})?"
        ) {
            for entry in table(&format!("from,to,start,end\n{rows}")).unwrap_or_default().entries() {
                assert!(entry.start < entry.end && WORKSHOP.floor.route(entry.load.from, None, entry.load.to).is_ok());
            }
        }
    }
}
