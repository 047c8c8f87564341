//! Suggestions for misspelt names.

/// An error lists no more names than this.
const LONGEST_LIST: usize = 100;

/// The known name that `typed` is most likely a slip for, if any is close.
pub fn nearest_name<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = typed.chars().take(100).collect::<String>().to_lowercase();
    known
        .into_iter()
        .map(|name| {
            // `max_speed` for `drive.max_speed` is a slip too.
            let last_part = name.rsplit('.').next().unwrap_or(name);
            let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&typed, &name.to_lowercase());
            (likeness(name).max(likeness(last_part)), name)
        })
        .filter(|(likeness, _)| *likeness >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

/// Says that `typed` is no known `kind` (key, parameter, …), and suggests one or lists them.
pub fn unknown_name(kind: &str, typed: &str, known: &[&str]) -> String {
    match nearest_name(typed, known.iter().copied()) {
        Some(nearest) => format!("unknown {kind} `{typed}`; did you mean `{nearest}`?"),
        None if known.is_empty() => format!("unknown {kind} `{typed}`; there is none to choose from"),
        None if known.len() > LONGEST_LIST => {
            format!("unknown {kind} `{typed}`; use one of: {}, …", known[..LONGEST_LIST].join(", "))
        }
        None => format!("unknown {kind} `{typed}`; use one of: {}", known.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_gets_the_nearest_name_and_a_stranger_gets_the_list() {
        let known = ["size", "drive.max_speed"];
        assert_eq!(unknown_name("key", "szie", &known), "unknown key `szie`; did you mean `size`?");
        assert_eq!(nearest_name("max_sped", known), Some("drive.max_speed"));
        assert!(unknown_name("key", "colour", &known).ends_with("one of: size, drive.max_speed"));
    }
}
