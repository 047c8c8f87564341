//! The services by which routes and places are taught.

use anyhow::{Result, ensure};
use nav_lib::ant::places::{Collection, EditError, Recording};
use nav_lib::ant::{Foraging, Method, Route};
use r2r::rufa_msgs::srv::NamedRoute;
use r2r::std_srvs::srv::Trigger;
use rufa_files::shelf::Shelf;

use super::answers::{named, trigger};
use super::library::Library;
use crate::ros::{Node, Service};

/// What is being recorded.
#[derive(Debug, Clone, Default)]
enum Subject {
    #[default]
    NewRoute,
    /// The way back of the route of this name, as that was when the lesson began.
    Return(String, Route),
    /// A part of it, again.
    Part(String, Route),
}

pub(super) struct Lessons {
    record: Service<Trigger::Service>,
    record_return: Service<NamedRoute::Service>,
    record_part: Service<NamedRoute::Service>,
    name_place: Service<NamedRoute::Service>,
    name_dock: Service<NamedRoute::Service>,
    save: Service<NamedRoute::Service>,
    subject: Subject,
}

impl Lessons {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            record: node.service("record_route")?,
            record_return: node.service("record_return")?,
            record_part: node.service("record_part")?,
            name_place: node.service("name_place")?,
            name_dock: node.service("name_dock")?,
            save: node.service("save_route")?,
            subject: Subject::default(),
        })
    }

    pub fn obey(&mut self, foraging: &mut Foraging, library: &mut Library) {
        trigger(&mut self.record, || {
            foraging.start_recording()?;
            self.subject = Subject::NewRoute;
            Ok("recording; drive the route, then call save_route")
        });
        named(&mut self.record_return, |name| {
            self.subject = Subject::Return(name.into(), record_more_of(name, foraging, &library.shelf)?);
            Ok(format!(
                "recording the way back; drive `{name}` from its end to its start, then call save_route with that name"
            ))
        });
        named(&mut self.record_part, |name| {
            self.subject = Subject::Part(name.into(), record_more_of(name, foraging, &library.shelf)?);
            Ok(format!(
                "recording a part of `{name}`; drive from before what has changed to beyond it, then call save_route with that name"
            ))
        });
        named(&mut self.name_place, |name| name_spot(name, false, foraging, library));
        named(&mut self.name_dock, |name| name_spot(name, true, foraging, library));
        named(&mut self.save, |name| save(name, &self.subject, foraging, library));
    }
}

fn record_more_of(name: &str, foraging: &mut Foraging, shelf: &Shelf) -> Result<Route> {
    let route = shelf.load(name)?;
    ensure!(
        route.method() != Method::Paper,
        "a route of the paper's method goes one way, and is taught whole; use the robust method"
    );
    foraging.start_recording()?;
    Ok(route)
}

fn name_spot(name: &str, is_dock: bool, foraging: &mut Foraging, library: &mut Library) -> Result<String> {
    let kind = if is_dock { "dock" } else { "place" };
    let Some(spot) = foraging.name_place(name, is_dock)? else {
        return Ok(match library.network.place_names().any(|known| known == name) {
            true => format!(
                "`{name}` is on another route too, so the two will be joined here; if it has moved, call delete_place before saving"
            ),
            false => format!("named the {kind} `{name}`; it is saved with the route"),
        });
    };
    let on_route = format!("{:.1} m along `{}`", spot.along, spot.route);
    let told = library.shelf.edit(|all| {
        let was_elsewhere = all.set_place(name, spot)?;
        Ok(format!("{} the {kind} `{name}`, {on_route}", if was_elsewhere { "moved" } else { "named" }))
    })?;
    library.mark_changed();
    Ok(told)
}

/// Recording goes on until the files are safe, so a bad name or a full disk loses nothing.
fn save(name: &str, subject: &Subject, foraging: &mut Foraging, library: &mut Library) -> Result<String> {
    let (recording, path) = (foraging.recording()?, library.shelf.path(name)?);
    let mut message = library.shelf.edit(|all| {
        store(name, subject, &recording, all)?;
        let (route, landmarks) = (all.route(name)?, recording.route.landmarks().len());
        Ok(format!("saved {} bytes and {landmarks} landmarks to {}", route.to_bytes().len(), path.display()))
    })?;
    foraging.end_recording(&recording);
    library.mark_changed();

    if recording.route.view_count() > 0 {
        message += &format!(", with {} views of the scenery", recording.route.view_count());
        if library.shelf.load(name)?.is_one_way() {
            message += "; to drive it back too, call record_return";
        }
    }
    // A large network is not ready so soon, and then nothing is said of it.
    if library.refresh(foraging, true)?
        && library.network.place_names().next().is_some()
        && library.network.is_isolated(name)
    {
        message += "; it joins no other route: name one place on both, or teach a route that shares a stretch with each";
    }
    Ok(recording
        .weak_stretches
        .iter()
        .fold(message, |message, stretch| format!("{message}; weak: {stretch}")))
}

/// More of a route is saved over that route, if that is unchanged; or else into a copy of it.
fn store(
    name: &str,
    subject: &Subject,
    recording: &Recording,
    all: &mut Collection,
) -> Result<(), EditError> {
    if let Subject::Return(own_name, route) | Subject::Part(own_name, route) = subject
        && !(own_name == name && all.route(name).is_ok_and(|now| **now == *route))
    {
        all.save(name, &route.clone().into())?;
    }
    match subject {
        Subject::NewRoute => all.save(name, recording),
        Subject::Return(..) => all.save_return(name, recording),
        Subject::Part(..) => all.save_part(name, recording),
    }
}
