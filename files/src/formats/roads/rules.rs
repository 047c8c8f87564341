//! The built-in rules with a user's on top, and what is wrong with them by file and line.

use std::path::Path;

use crate::yaml::Document;
use crate::{FileError, nearest_name, unknown_name};
use nav_lib::situational::rules::{Engine, RuleError, Rulebook};
use nav_lib::situational::{Map, MapError, Problem, Subject, check};

use super::rule_yaml::Source;

/// Finding a line reads the file again, so only this many faults are told at once.
const MOST_FINDINGS: usize = 50;

/// The built-in rules, amended by those of some files.
#[derive(Debug, Clone)]
pub struct RuleFiles {
    book: Rulebook,
    sources: Vec<Source>,
}

impl RuleFiles {
    /// Reads the built-in rules, then each of `paths`. What has the name of an earlier fact or rule
    /// takes its place.
    pub fn read<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Result<Self, FileError> {
        let built_in = Document::new(
            "situational_rules.yaml",
            include_str!("../../../../config/situational_rules.yaml"),
        );
        let documents =
            [built_in].into_iter().chain(paths.into_iter().map(|path| Document::read(path.as_ref())));
        let mut files = Self { book: Rulebook::default(), sources: vec![] };
        for document in documents {
            let source = Source::new(document?)?;
            files.book.amend(source.book.clone());
            files.sources.push(source);
            if let Err(ref error @ RuleError::Circle(ref name)) = Engine::new(&files.book) {
                return Err(files.blame(|source| source.fact_place(name), error.to_string()));
            }
        }
        Ok(files)
    }

    /// The built-in rules alone.
    pub fn built_in() -> Result<Self, FileError> {
        Self::read::<&Path>([])
    }

    /// All the facts and rules that are in force.
    pub fn book(&self) -> &Rulebook {
        &self.book
    }

    /// Unknown names, rules that can never fire, and conflicts, each with its file and line.
    pub fn check(&self, map: Option<&Map>) -> Vec<FileError> {
        let findings = check(&self.book, map).into_iter().take(MOST_FINDINGS);
        findings.map(|finding| self.describe(finding.subject, &finding.problem)).collect()
    }

    /// As [`RuleFiles::check`], before a run: an unknown name is an error, and the rest are warnings.
    pub fn vet(&self, map: Option<&Map>) -> Result<Vec<FileError>, FileError> {
        let findings = check(&self.book, map);
        match findings.iter().find(|finding| matches!(finding.problem, Problem::Unknown { .. })) {
            Some(finding) => Err(self.describe(finding.subject, &finding.problem)),
            None => Ok(self.check(map)),
        }
    }

    fn describe(&self, subject: Subject, problem: &Problem) -> FileError {
        let what = match problem {
            Problem::Unknown { kind, name, known } => {
                let known: Vec<&str> = known.iter().map(String::as_str).collect();
                match nearest_name(name, known.iter().copied()) {
                    None if *kind == "fact" => {
                        format!("unknown fact `{name}`; define it, or both set and read its satellite")
                    }
                    _ => unknown_name(kind, name, &known),
                }
            }
            Problem::NotInMap(id) => MapError::Unknown(*id).to_string(),
            Problem::NeverFires(why) => format!("it can never fire: {why}"),
            Problem::Conflict { with, effects: (ours, theirs) } => {
                let other = self.blame(|source| source.rule_place(with), String::new());
                let place =
                    other.line.map_or("generated".into(), |line| format!("{}:{line}", other.path.display()));
                format!(
                    "`{ours}` conflicts with `{theirs}` of rule `{with}` ({place}); add a condition that tells them apart, or give one more `weight`"
                )
            }
        };
        match subject {
            Subject::Fact(index) => {
                let name = &self.book.facts[index].name;
                self.blame(|source| source.fact_place(name), format!("fact `{name}`: {what}"))
            }
            Subject::Rule(index) => {
                let name = &self.book.rules[index].name;
                self.blame(|source| source.rule_place(name), format!("rule `{name}`: {what}"))
            }
        }
    }

    /// Blames the last file that has the `place`.
    fn blame(&self, place: impl Fn(&Source) -> Option<String>, message: String) -> FileError {
        let found = self.sources.iter().rev().find_map(|source| Some((source, place(source)?)));
        found.map_or_else(
            || FileError::new("", &message),
            |(source, place)| source.document.error_at(&place, &message),
        )
    }
}
