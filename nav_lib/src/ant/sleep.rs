//! Sleep (middle level): stands still until a whole, sound route has been heard.

use super::route::{Reassembly, Route, RouteError};

#[derive(Debug, Default)]
pub(super) struct Sleep {
    parts: Reassembly,
    waiting: Option<Route>,
    complaint: Option<RouteError>,
}

impl Sleep {
    /// Takes one packet, and gives the route if this packet completes one.
    pub fn hear(&mut self, packet: &[u8]) -> Result<Option<Route>, RouteError> {
        let heard = self.parts.add(packet);
        self.complaint = heard.as_ref().err().cloned();
        let is_known =
            |route: &Route| self.waiting.as_ref().and_then(Route::for_first_release).as_ref() == Some(route);
        if let Some(route) = heard.as_ref().ok().and_then(Option::as_ref).filter(|route| !is_known(route)) {
            self.waiting = Some(route.clone());
        }
        heard
    }

    /// The route to wake up for, once there is one.
    pub fn step(&mut self) -> Option<Route> {
        self.waiting.take()
    }

    pub fn reason(&self) -> String {
        match &self.complaint {
            Some(error) => format!("refused a route: {error}"),
            None => "waiting for a route".into(),
        }
    }
}
