//! What the page shows, gathered from the graph.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::{Phase, Status};
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus};
use r2r::geometry_msgs::msg::{Point32, Pose};
use r2r::nav_msgs::msg::Odometry;
use r2r::rufa_msgs::action::GoTo;
use r2r::rufa_msgs::msg;
use serde_json::{Value, json};

use super::orders::{News, Notice};
use super::protocol::Shared;
use crate::camera_inbox::CameraInbox;
use crate::convert::{FromMessage as _, seconds, yaw};
use crate::ros::{Inbox, Node, qos};

/// The state is sent this often, and a frame at most this often.
const STATE_PERIOD: Duration = Duration::from_millis(100);
const FRAME_PERIOD: Duration = Duration::from_millis(140);
const FRAME_WIDTH: usize = 400;
/// A node that has not reported for this long is silent, and after this long it is forgotten.
const SILENCE: Duration = Duration::from_secs(4);
const FORGOTTEN: Duration = Duration::from_secs(600);
const MAX_DIAGNOSTICS: usize = 50;
const MAX_TEXT: usize = 500;

pub(super) struct Dashboard {
    statuses: Inbox<msg::Status>,
    diagnostics: Inbox<DiagnosticArray>,
    networks: Inbox<msg::Network>,
    /// Only while a page is open, since they cost.
    live: Option<Live>,
    namespace: String,
    status: Option<(Status, Instant)>,
    reports: BTreeMap<String, (DiagnosticStatus, Instant)>,
    /// With its number, by which the page knows a new one.
    notice: (u64, Notice),
    feedback: Option<GoTo::Feedback>,
    sent_at: Instant,
}

struct Live {
    camera: CameraInbox,
    frame_size: [usize; 2],
    framed_at: Instant,
    /// The stamp of the frame that was last sent, and its markers.
    shown: (f64, Vec<msg::Marker>),
    markers: Inbox<msg::Markers>,
    whereabouts: Latest<msg::Whereabouts>,
    details: Latest<msg::SensesDetails>,
    odometry: Latest<Odometry>,
}

/// A topic's newest message.
struct Latest<M>(Inbox<M>, M);

impl<M: r2r::WrappedTypesupport + Default + 'static> Latest<M> {
    fn new(node: &mut Node, topic: &str) -> Result<Self> {
        Ok(Self(node.subscribe(topic, qos::NEWEST)?, M::default()))
    }

    fn get(&mut self) -> &M {
        self.0.latest().into_iter().for_each(|newer| self.1 = newer);
        &self.1
    }
}

impl Dashboard {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            statuses: node.subscribe("status", qos::NEWEST)?,
            diagnostics: node.subscribe("/diagnostics", qos::RELIABLE)?,
            networks: node.subscribe("network", qos::LATCHED)?,
            live: None,
            namespace: node.ros.namespace()?,
            status: None,
            reports: BTreeMap::new(),
            notice: Default::default(),
            feedback: None,
            sent_at: Instant::now(),
        })
    }

    pub fn is_recording(&self) -> bool {
        self.is_in("Record")
    }

    pub fn show(&mut self, node: &mut Node, shared: &Shared, news: News) -> Result<()> {
        self.listen(shared, news);
        match (&mut self.live, shared.viewers()) {
            (_, 0) => self.live = None,
            (None, _) => self.live = Some(Live::new(node)?),
            (Some(live), _) => {
                live.show_frame(shared);
                let mut state = live.state();
                if self.sent_at.elapsed() >= STATE_PERIOD {
                    self.sent_at = Instant::now();
                    self.add_own(&mut state);
                    shared.state.send_replace(state.to_string());
                }
            }
        }
        Ok(())
    }

    fn listen(&mut self, shared: &Shared, News { notice, feedback }: News) {
        self.statuses
            .latest()
            .into_iter()
            .for_each(|status| self.status = Some((Status::from_message(&status), Instant::now())));
        self.networks
            .latest()
            .into_iter()
            .for_each(|network| drop(shared.network.send_replace(sketch(&network).to_string())));
        notice.into_iter().for_each(|notice| self.notice = (self.notice.0 + 1, notice));
        self.feedback = feedback.or(self.feedback.take()).filter(|_| self.is_in("GoTo"));
        self.reports.retain(|_, (_, heard)| heard.elapsed() < FORGOTTEN);
        for report in self.diagnostics.drain().into_iter().flat_map(|array| array.status) {
            // rufa's nodes give their namespace as their hardware, which tells another robot's apart.
            let is_own = report.hardware_id == self.namespace || !report.hardware_id.starts_with('/');
            if is_own && (self.reports.len() < MAX_DIAGNOSTICS || self.reports.contains_key(&report.name)) {
                self.reports.insert(report.name.clone(), (report, Instant::now()));
            }
        }
    }

    fn is_in(&self, state: &str) -> bool {
        self.status.as_ref().is_some_and(|(status, _)| status.states.iter().any(|own| own == state))
    }

    fn add_own(&self, state: &mut Value) {
        let clipped = |text: &str| text.chars().take(MAX_TEXT).collect::<String>();
        let report = |(report, heard): &(DiagnosticStatus, Instant)| match heard.elapsed() < SILENCE {
            true => {
                json!({"name": clipped(&report.name), "level": report.level, "message": clipped(&report.message)})
            }
            false => {
                json!({"name": clipped(&report.name), "level": DiagnosticStatus::STALE as u8, "message": "it has fallen silent; see that it is running"})
            }
        };
        let status = self.status.as_ref().filter(|(_, heard)| heard.elapsed() < SILENCE).map(|(status, _)| {
            json!({"states": status.states, "reason": status.reason, "is_paused": status.phase == Phase::Paused})
        });
        let trip = self.feedback.as_ref().map(
            |trip| json!({"place": trip.place, "metres": trip.distance_left, "seconds": trip.time_left}),
        );
        state["status"] = json!(status);
        state["trip"] = json!(trip);
        state["notice"] = json!({"number": self.notice.0, "success": self.notice.1.success, "message": self.notice.1.message});
        state["diagnostics"] = self.reports.values().map(report).collect();
    }
}

impl Live {
    fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            camera: CameraInbox::new(node)?,
            frame_size: [1, 1],
            framed_at: Instant::now(),
            shown: (0.0, vec![]),
            markers: node.subscribe("markers", qos::SENSOR)?,
            whereabouts: Latest::new(node, "whereabouts")?,
            details: Latest::new(node, "ardans_details")?,
            odometry: Latest::new(node, "odometry/filtered")?,
        })
    }

    /// aruco_server's diagnostics tell of a frame that cannot be read.
    fn show_frame(&mut self, shared: &Shared) {
        self.camera.calibration();
        let due = self.camera.frame().filter(|_| self.framed_at.elapsed() >= FRAME_PERIOD);
        if let Some((header, Ok(frame))) = due
            && let Ok(jpeg) = frame.jpeg(FRAME_WIDTH)
        {
            (self.frame_size, self.framed_at, self.shown.0) =
                (frame.size(), Instant::now(), seconds(&header.stamp));
            shared.frame.send_replace(jpeg.into());
        }
        if let Some(found) =
            self.markers.drain().into_iter().rfind(|found| seconds(&found.header.stamp) <= self.shown.0)
        {
            self.shown.1 = found.markers;
        }
    }

    fn state(&mut self) -> Value {
        let (whereabouts, [width, height]) =
            (self.whereabouts.get(), self.frame_size.map(|side| side as f64));
        let marker = |marker: &msg::Marker| {
            let corners: Vec<[f64; 2]> =
                marker.corners.iter().map(|corner| [corner.x / width, corner.y / height]).collect();
            json!({"id": marker.id, "corners": corners, "is_recognised": whereabouts.recognised.contains(&marker.id)})
        };
        let robot = (!whereabouts.route.is_empty()).then(|| {
            json!({"route": whereabouts.route, "is_sure": whereabouts.is_sure, "pose": pose(&whereabouts.pose), "way": line(&whereabouts.way)})
        });
        json!({
            "markers": self.shown.1.iter().take(64).map(marker).collect::<Value>(),
            "robot": robot,
            "odometry": pose(&self.odometry.get().pose.pose),
            "is_stopped": self.details.get().hold == msg::SensesDetails::EMERGENCY_STOP as u8,
        })
    }
}

fn sketch(network: &msg::Network) -> Value {
    let route = |route: &msg::RouteSketch| {
        let weak = route
            .weak_stretches
            .iter()
            .map(|stretch| json!({"path": line(&stretch.path), "remedy": stretch.remedy}));
        json!({"name": route.name, "group": route.group, "is_one_way": route.one_way, "path": line(&route.path), "weak": weak.collect::<Value>()})
    };
    let place = |place: &msg::Place| json!({"name": place.name, "is_dock": place.is_dock, "at": point(&place.position)});
    json!({"routes": network.routes.iter().map(route).collect::<Value>(), "places": network.places.iter().map(place).collect::<Value>()})
}

/// To the centimetre, which halves the bytes.
fn point(at: &Point32) -> [f64; 2] {
    [at.x, at.y].map(|metres| (f64::from(metres) * 100.0).round() / 100.0)
}

fn line(points: &[Point32]) -> Vec<[f64; 2]> {
    points.iter().map(point).collect()
}

fn pose(pose: &Pose) -> [f64; 3] {
    [pose.position.x, pose.position.y, yaw(&pose.orientation)]
}
