//! Each parameter's description, from its row in the manual.

macro_rules! pages {
    ($($node:literal: $page:literal),+ $(,)?) => {
        [$(($node, include_str!(concat!("../../../docs/nodes/", $page, ".md")))),+]
    };
}

const PAGES: [(&str, &str); 18] = pages![
    "aruco_server": "aruco_server",
    "base_driver": "base_driver",
    "bridge": "bridge",
    "bringup_check": "bringup_check",
    "bug_navigator": "bug_navigator",
    "camera": "camera",
    "command_timeout": "command_timeout",
    "forager": "forager",
    "fusion": "fusion",
    "line_detector": "line_detector",
    "line_planner": "line_planner",
    "page": "page",
    "player": "player",
    "simulator": "simulator",
    "situational_planner": "situational_planner",
    "static_frames": "static_frames",
    "supervisor": "base_driver",
    "tile_carrier": "tile_carrier",
];

pub(super) fn is_node(name: &str) -> bool {
    PAGES.iter().any(|(node, _)| *node == name)
}

/// It is empty for a node that has no page.
pub(super) fn describe(node: &str, parameter: &str) -> String {
    if parameter == "use_sim_time" {
        return "Whether time is taken from /clock".into();
    }
    let page = PAGES.iter().find(|(name, _)| *name == node).map_or("", |(_, page)| page);
    let tables = page
        .split("\n\n")
        .filter(|table| table.lines().next().is_some_and(|head| head.contains("| Default |")));
    let mut rows = tables.flat_map(str::lines).map(|row| row.split('|').map(str::trim).collect::<Vec<_>>());
    let row = rows.find(|cells| cells.len() > 3 && names(cells[1], parameter));
    row.map_or(String::new(), |cells| without_links(cells[3]))
}

/// A cell may list a group's members after the first in short, or end a group in `*` or `PLACE`.
fn names(cell: &str, parameter: &str) -> bool {
    let mut group = "";
    cell.split('`').skip(1).step_by(2).any(|name| {
        if let Some((own_group, _)) = name.rsplit_once('.').filter(|(own_group, _)| !own_group.is_empty()) {
            group = own_group;
        }
        let member = parameter.strip_prefix(group).and_then(|rest| rest.strip_prefix('.'));
        name == parameter
            || member.is_some_and(|member| {
                member == name.trim_start_matches('.') || name.ends_with(".*") || name.ends_with(".PLACE")
            })
    })
}

fn without_links(text: &str) -> String {
    let mut pieces = text.split("](");
    let first = pieces.next().unwrap_or_default();
    let mut plain = String::from(first);
    for piece in pieces {
        if let Some(opening) = plain.rfind('[') {
            plain.remove(opening);
        }
        plain += piece.split_once(')').map_or(piece, |(_, rest)| rest);
    }
    plain
}
