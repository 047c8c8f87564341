//! The network of the saved routes, kept in step with their folder. It is worked out on another thread, so
//! that the robot goes on driving meanwhile.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::ant::places::{Network, Sketch, SketchedPlace, SketchedRoute};
use nav_lib::ant::{Foraging, Settings};
use r2r::Publisher;
use r2r::rufa_msgs::msg;
use rufa_files::FileError;
use rufa_files::shelf::{Listing, OWN_NAMES, Shelf, Stored};

use crate::convert::points;
use crate::ros::{Node, qos};

/// The folder is looked at this often, for what the `rufa` command or a person has changed.
const LOOK_EVERY: Duration = Duration::from_secs(2);
/// A usual network is ready within this time, which is short of the bridge's patience, and is waited for.
const QUICK: Duration = Duration::from_millis(150);

type Built = (Network, Sketch, Vec<FileError>);

pub(super) struct Library {
    pub shelf: Shelf,
    pub network: Arc<Network>,
    settings: Settings,
    /// The folder as it was when the last network was begun.
    listing: Option<Listing>,
    looked_at: Instant,
    building: Option<Receiver<Built>>,
    faults: Vec<FileError>,
    sketches: Publisher<msg::Network>,
}

impl Library {
    pub fn new(node: &mut Node, folder: &str, settings: Settings) -> Result<Self> {
        let shelf =
            if folder.is_empty() { Shelf::of_namespace(&node.ros.namespace()?) } else { Shelf::new(folder) };
        let sketches = node.publisher("network", qos::LATCHED)?;
        Ok(Self {
            shelf,
            network: Arc::default(),
            settings,
            listing: None,
            looked_at: Instant::now(),
            building: None,
            faults: vec![],
            sketches,
        })
    }

    /// Hands over a network that is ready, and begins another if the folder has changed. That is looked at
    /// now and then, or at once if it `is_urgent`. Gives whether the robot's network is that of the folder.
    pub fn refresh(&mut self, foraging: &mut Foraging, is_urgent: bool) -> Result<bool> {
        self.collect(foraging, Duration::ZERO)?;
        let is_due = is_urgent || self.listing.is_none() || self.looked_at.elapsed() > LOOK_EVERY;
        if self.building.is_none() && is_due {
            let mut listing = self.shelf.listing();
            listing.retain(|file, _| !OWN_NAMES.iter().any(|name| file.strip_suffix(".route") == Some(name)));
            self.looked_at = Instant::now();
            if self.listing.as_ref() != Some(&listing) {
                let ((done, building), shelf, settings) = (channel(), self.shelf.clone(), self.settings);
                std::thread::spawn(move || done.send(build(&shelf, &settings)).ok());
                (self.listing, self.building) = (Some(listing), Some(building));
                self.collect(foraging, QUICK)?;
            }
        }
        Ok(self.building.is_none())
    }

    /// Makes the next [`Library::refresh`] read the folder, which this node has changed.
    pub fn mark_changed(&mut self) {
        self.listing = None;
    }

    pub fn complaint(&self) -> Option<String> {
        self.faults.first().map(FileError::to_string)
    }

    fn collect(&mut self, foraging: &mut Foraging, patience: Duration) -> Result<()> {
        let (network, sketch, faults) =
            match self.building.as_ref().map(|building| building.recv_timeout(patience)) {
                Some(Ok(built)) => built,
                // The routes can still be followed one by one.
                Some(Err(RecvTimeoutError::Disconnected)) => {
                    let fault = FileError::new(
                        self.shelf.folder(),
                        "its routes could not be joined, for an internal fault; please report it",
                    );
                    (Network::default(), Sketch::default(), vec![fault])
                }
                Some(Err(RecvTimeoutError::Timeout)) | None => return Ok(()),
            };
        (self.network, self.faults, self.building) = (Arc::new(network), faults, None);
        foraging.set_network(self.network.clone());
        Ok(self.sketches.publish(&message(sketch))?)
    }
}

fn build(shelf: &Shelf, settings: &Settings) -> Built {
    let Stored { collection, faults } = shelf.read();
    let network = Network::new(&collection.without(&OWN_NAMES), settings);
    let sketch = network.sketch();
    (network, sketch, faults)
}

fn message(Sketch { routes, places }: Sketch) -> msg::Network {
    let route = |route: SketchedRoute| msg::RouteSketch {
        name: route.name,
        group: route.group as u32,
        one_way: route.is_one_way,
        path: points(&route.path),
        weak_stretches: route
            .weak_stretches
            .iter()
            .map(|(stretch, path)| msg::WeakStretch { path: points(path), remedy: stretch.to_string() })
            .collect(),
    };
    let place =
        |SketchedPlace { name, is_dock, at }| msg::Place { name, is_dock, position: points(&[at]).remove(0) };
    msg::Network {
        routes: routes.into_iter().map(route).collect(),
        places: places.into_iter().map(place).collect(),
    }
}
