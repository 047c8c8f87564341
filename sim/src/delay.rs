//! Frames that reach the robot's software late.

use std::collections::VecDeque;

/// How late a camera's frames are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Delay {
    /// In ticks.
    pub ticks: usize,
    /// Whether a frame is stamped as it arrives, as many webcams' are, and not as it is taken.
    pub hidden: bool,
}

/// Holds each frame back for a [`Delay`].
#[derive(Debug, Clone)]
pub struct DelayLine<T> {
    delay: Delay,
    waiting: VecDeque<(f64, T)>,
}

impl<T> DelayLine<T> {
    /// One that holds nothing yet.
    pub fn new(delay: Delay) -> Self {
        Self { delay, waiting: VecDeque::new() }
    }

    /// Takes the frame that is taken `now`, and gives the one that arrives, with its stamp.
    pub fn pass(&mut self, now: f64, frame: T) -> Option<(f64, T)> {
        self.waiting.push_back((now, frame));
        let (taken, frame) = (self.waiting.len() > self.delay.ticks).then(|| self.waiting.pop_front())??;
        Some((if self.delay.hidden { now } else { taken }, frame))
    }
}
