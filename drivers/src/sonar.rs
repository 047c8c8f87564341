//! HC-SR04 sonars. They take turns, so that none hears another's ping.

use crate::{Board, Edge, Fault, Pin};

/// At 20 °C, in m/s.
pub const SPEED_OF_SOUND: f64 = 343.0;
/// The datasheet's reach, in metres.
pub const MAX_RANGE: f64 = 4.0;
/// An echo that has not ended this many seconds after its trigger is from beyond that.
const TIMEOUT: f64 = 0.028;
/// With nothing in reach the echo pin falls after 38 ms, or on many boards after 128 to 190 ms.
/// One that is high for this many seconds is stuck.
const STUCK_AFTER: f64 = 0.25;
/// Those boards may then give a stray pulse of 6 µs. No true echo is shorter than this many seconds.
const SHORTEST_ECHO: f64 = 50e-6;
/// Seconds from one ping to the next: of any sonar, and of the same one as its datasheet asks.
const BETWEEN_PINGS: f64 = 0.035;
const BETWEEN_OWN_PINGS: f64 = 0.06;

#[derive(Debug, Clone)]
pub(crate) struct Sonars {
    /// Each one's place, trigger pin and echo pin.
    fitted: Vec<(&'static str, Pin, Pin)>,
    /// When each was last triggered.
    pinged: Vec<f64>,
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
        let pinged = vec![f64::NEG_INFINITY; fitted.len()];
        Ok(Self {
            fitted,
            pinged,
            current: 0,
            triggered: f64::NEG_INFINITY,
            listening: false,
            echo_began: None,
        })
    }

    /// Gives a reading when one is finished, and pings when the next is due.
    pub fn poll(&mut self, board: &mut dyn Board, edges: &[Edge], now: f64) -> Result<Option<Echo>, Fault> {
        let Some(&(place, _, echo_pin)) = self.fitted.get(self.current) else { return Ok(None) };
        let mut range = None;
        for edge in edges.iter().filter(|edge| edge.pin == echo_pin && self.listening) {
            match self.echo_began {
                _ if edge.high => self.echo_began = Some(edge.time),
                Some(began) if edge.time - began < SHORTEST_ECHO => self.echo_began = None,
                Some(began) => range = Some((edge.time - began) * SPEED_OF_SOUND / 2.0),
                None => {}
            }
        }
        let reading = match range {
            Some(range) => Some(Ok(if range > MAX_RANGE { f64::INFINITY } else { range })),
            None if self.listening && now - self.triggered > TIMEOUT => Some(match board.read(echo_pin)? {
                true if now - self.pinged[self.current] > STUCK_AFTER => Err(Fault(format!(
                    "the {place} sonar's echo pin {echo_pin} is stuck high; cut its power for a moment, or replace it"
                ))),
                // Or its turn was passed over, and it has since given up.
                is_high
                    if is_high || self.echo_began.is_some() || self.pinged[self.current] < self.triggered =>
                {
                    Ok(f64::INFINITY)
                }
                _ => Err(Fault(format!(
                    "the {place} sonar does not answer; check its 5 V supply and `sonars.{place}`"
                ))),
            }),
            None => None,
        };
        self.listening &= reading.is_none();

        if !self.listening
            && now - self.triggered >= BETWEEN_PINGS.max(BETWEEN_OWN_PINGS / self.fitted.len() as f64)
        {
            self.current = (self.current + 1) % self.fitted.len();
            (self.triggered, self.listening, self.echo_began) = (now, true, None);
            let (_, trigger, echo) = self.fitted[self.current];
            // One that is still listening would ignore its trigger.
            if !board.read(echo)? {
                self.pinged[self.current] = now;
                board.pulse(trigger)?;
            }
        }
        Ok(reading.map(|reading| (place, reading)))
    }
}
