//! HC-SR04 sonars. They take turns, so that none hears another's ping.

use crate::{Board, Edge, Fault, Pin};

/// At 20 °C, in m/s.
pub const SPEED_OF_SOUND: f64 = 343.0;
/// The datasheet's reach, in metres. With nothing in it, the echo pin falls after 38 ms.
pub const MAX_RANGE: f64 = 4.0;
/// An echo that has not ended this many seconds after its trigger never will.
const TIMEOUT: f64 = 0.048;
/// Seconds from one ping to the next: of any sonar, and of the same one as its datasheet asks.
const BETWEEN_PINGS: f64 = 0.035;
const BETWEEN_OWN_PINGS: f64 = 0.06;

#[derive(Debug, Clone)]
pub(crate) struct Sonars {
    /// Each one's place, trigger pin and echo pin.
    fitted: Vec<(&'static str, Pin, Pin)>,
    current: usize,
    triggered: f64,
    listening: bool,
    echo_began: Option<f64>,
}

/// A sonar's place and its range, which is infinite with nothing in reach.
pub(crate) type Echo = (&'static str, Result<f64, Fault>);

impl Sonars {
    pub fn open(board: &mut dyn Board, fitted: Vec<(&'static str, Pin, Pin)>) -> Result<Self, Fault> {
        for &(_, trigger, echo) in &fitted {
            board.claim_output(trigger)?;
            board.watch(&[echo])?;
        }
        Ok(Self { fitted, current: 0, triggered: f64::NEG_INFINITY, listening: false, echo_began: None })
    }

    /// Gives a reading when one is finished, and pings when the next is due.
    pub fn poll(&mut self, board: &mut dyn Board, edges: &[Edge], now: f64) -> Result<Option<Echo>, Fault> {
        let Some(&(place, _, echo_pin)) = self.fitted.get(self.current) else { return Ok(None) };
        let mut range = None;
        for edge in edges.iter().filter(|edge| edge.pin == echo_pin && self.listening) {
            match self.echo_began {
                _ if edge.high => self.echo_began = Some(edge.time),
                Some(began) => range = Some((edge.time - began) * SPEED_OF_SOUND / 2.0),
                None => {}
            }
        }
        let reading = match range {
            Some(range) => Some(Ok(if range > MAX_RANGE { f64::INFINITY } else { range })),
            None if self.listening && now - self.triggered > TIMEOUT => {
                Some(Err(Fault(match board.read(echo_pin)? {
                    true => format!(
                        "the {place} sonar's echo pin {echo_pin} is stuck high; cut its power for a moment, or replace it"
                    ),
                    false => format!(
                        "the {place} sonar does not answer; check its 5 V supply and `sonars.{place}`"
                    ),
                })))
            }
            None => None,
        };
        self.listening &= reading.is_none();

        if !self.listening
            && now - self.triggered >= BETWEEN_PINGS.max(BETWEEN_OWN_PINGS / self.fitted.len() as f64)
        {
            self.current = (self.current + 1) % self.fitted.len();
            (self.triggered, self.listening, self.echo_began) = (now, true, None);
            board.pulse(self.fitted[self.current].1)?;
        }
        Ok(reading.map(|reading| (place, reading)))
    }
}
