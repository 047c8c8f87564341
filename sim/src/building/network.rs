//! Several routes are taught in one building, and another robot is sent between their ends.

use std::f64::consts::PI;
use std::sync::Arc;

use nav_lib::ant::Foraging;
use nav_lib::ant::places::{Collection, Junction, Network};
use nav_lib::geometry::{Point, Pose, angle_of, path_length};
use nav_lib::random::{Random, stream, uniform};
use rand::Rng as _;
use rand::seq::IndexedRandom as _;

use super::mishap::barrier;
use super::repeat::near;
use super::taught_ways::TaughtWays;
use super::trial::{pupil, teach};
use super::{Building, Conditions, Errands, Stream, Taught, TripFindings};

/// A join is wrong if its two ends are truly more than this many metres apart. A stored route is a little
/// shorter than its drive, and not evenly so, which accounts for about half of that.
const WRONG_JOIN: f64 = 2.0;

/// Which lessons a place is named in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// Only the first that comes to it, so that routes join by nothing but what was seen.
    Once,
    /// Every one that begins or ends there.
    Always,
}

/// How a trip begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// The robot is switched on at a place, facing anywhere.
    AtPlace,
    /// Likewise, anywhere on a route.
    OnRoute,
    /// At a place; and its shortest way is shut for good, where another leads round.
    Shut,
}

/// A building whose routes have been taught. Its places are their ends, named `0`, `1` and so on.
pub struct NetworkTrial {
    /// As they were saved.
    pub collection: Collection,
    /// As the robot has joined them.
    pub network: Arc<Network>,
    /// Where each place truly is.
    pub places: Vec<Point>,
    building: Building,
    /// What truly happened in each route's lesson, and in that of its way back.
    lessons: Vec<Vec<Taught>>,
    ways: TaughtWays,
}

impl NetworkTrial {
    /// A building with from 3 to 8 routes. Where there are no markers, each is taught both ways.
    pub fn teach(conditions: Conditions, seed: u64, naming: Naming) -> Result<Self, String> {
        Self::teach_routes(conditions, seed, naming, 3 + (seed % 6) as usize)
    }

    /// Likewise, with so many routes.
    pub fn teach_routes(
        conditions: Conditions,
        seed: u64,
        naming: Naming,
        routes: usize,
    ) -> Result<Self, String> {
        conditions.check().map_err(|fault| fault.to_string())?;
        let building = Building::with_routes(conditions, seed, routes);
        let (mut collection, mut places, mut lessons) = (Collection::default(), vec![], vec![]);
        for (index, walk) in building.walks.iter().enumerate() {
            let names = walk.ways_in().map(|(_, [spot, _])| {
                let known = places.iter().position(|place| *place == spot);
                places.extend(known.is_none().then_some(spot));
                (known.is_none() || naming == Naming::Always)
                    .then(|| known.unwrap_or(places.len() - 1).to_string())
            });
            let (own, name) = (building.on_route(index), index.to_string());
            let (recording, taught) =
                teach(&own, None, names.each_ref().map(|name| Some((name.as_deref()?, false))))?;
            collection.save(&name, &recording).map_err(|fault| fault.to_string())?;
            let mut both = vec![taught];
            if recording.route.is_one_way() {
                let (back, taught) = teach(&own.reversed(), None, [None, None])?;
                collection.save_return(&name, &back).map_err(|fault| fault.to_string())?;
                both.push(taught);
            }
            lessons.push(both);
        }
        let (network, ways) =
            (Arc::new(Network::new(&collection, &conditions.settings())), TaughtWays::new(&building.walks));
        Ok(Self { collection, network, places, building, lessons, ways })
    }

    /// The points at which the robot would change routes, and the two are not truly one.
    pub fn wrong_joins(&self) -> Vec<Junction<'_>> {
        let truly = |(route, is_return, share): (&str, bool, f64)| {
            let taught = &self.lessons[route.parse::<usize>().unwrap_or_default()][usize::from(is_return)];
            taught.pose_at(share * taught.length()).position()
        };
        self.network
            .junctions()
            .filter(|junction| (truly(junction.ends[0]) - truly(junction.ends[1])).norm() > WRONG_JOIN)
            .collect()
    }

    /// A robot that knows the network and nothing else, put down at `start`.
    pub fn put_down(&self, start: Pose, random: &mut Random) -> Result<(Errands, Foraging), String> {
        let errands = Errands::new(&self.building, start, None, random);
        let mut robot = pupil(&self.building)?;
        robot.set_network(self.network.clone());
        // Views are slow to render.
        let needs_views = self.collection.routes().any(|(_, route)| route.view_count() > 0);
        Ok((if needs_views { errands.with_views() } else { errands }, robot))
    }

    /// A new robot is sent to a random place, and on to others while it arrives, for so many trips in all.
    /// There are none if no way could be shut. `draw` tells one such round from another.
    pub fn round(&self, start: Start, trips: usize, draw: u64) -> Result<Vec<TripFindings>, String> {
        let random = &mut stream(self.building.seed, Stream::Trips as u64 + 3 * draw + start as u64);
        let mut here = match (start, self.building.walks.choose(random)) {
            (Start::OnRoute, Some(walk)) => {
                let legs: Vec<&[Point]> = walk.corners.windows(2).collect();
                let leg = legs
                    .choose_weighted(random, |leg| path_length(leg))
                    .map_err(|fault| fault.to_string())?;
                leg[0].lerp(&leg[1], random.random())
            }
            _ => self.places[random.random_range(0..self.places.len())],
        };
        let pose = near(Pose::at(here, 0.0), uniform(random, -PI, PI), &self.building, random);
        let ((mut errands, mut robot), mut findings) = (self.put_down(pose, random)?, vec![]);
        while findings.len() < trips && findings.last().is_none_or(TripFindings::is_clean) {
            let others: Vec<usize> =
                (0..self.places.len()).filter(|&place| (self.places[place] - here).norm() > 1.0).collect();
            let place = *others.choose(random).ok_or("there is nowhere to go")?;
            let goal = self.places[place];
            let way = self.ways.shortest(here, goal, None).ok_or("the routes do not meet")?;
            let (mut shortest, mut waiting) = (path_length(&way), 0.0);
            if start == Start::Shut {
                let Some(metres) = self.shut(&way, &mut errands, random) else { break };
                (shortest, waiting) = (metres, self.building.conditions.settings().reroute_after);
            }
            findings.push(errands.send(
                &mut robot,
                (&place.to_string(), goal),
                shortest,
                self.time_allowed(shortest) + waiting,
            )?);
            here = goal;
        }
        Ok(findings)
    }

    /// Shuts `way` where another leads round. Gives the metres up to there, and on by that other.
    fn shut(&self, way: &[Point], errands: &mut Errands, random: &mut Random) -> Option<f64> {
        (0..8).find_map(|_| {
            let at = random.random_range(30..way.len().max(62) - 31);
            let (before, here, after) = (*way.get(at - 20)?, *way.get(at)?, *way.get(at + 20)?);
            let solid = barrier(&self.building, Pose::at(here, angle_of(after - before)))
                .filter(|_| (after - before).norm() > 0.99 * path_length(&way[at - 20..=at + 20]))?;
            let round = self.ways.shortest(way[at - 10], *way.last()?, Some(solid))?;
            errands.shut(solid);
            Some(path_length(&way[..at - 10]) + path_length(&round))
        })
    }

    /// As for a repeat: twice what a teacher would take, and 40 s.
    fn time_allowed(&self, metres: f64) -> f64 {
        let lessons = || self.lessons.iter().flatten();
        2.0 * metres * lessons().map(|taught| taught.seconds).sum::<f64>()
            / lessons().map(Taught::length).sum::<f64>()
            + 40.0
    }
}
