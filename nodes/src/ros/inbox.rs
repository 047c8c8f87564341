//! r2r's streams, read without waiting.

use std::pin::Pin;

use futures::{FutureExt as _, Stream, StreamExt as _};
use r2r::{ServiceRequest, WrappedServiceTypeSupport};

/// The messages that have arrived on a topic. Empty it on every turn: r2r keeps ten, and drops
/// the newest beyond that.
pub struct Inbox<T> {
    stream: Pin<Box<dyn Stream<Item = T>>>,
}

impl<T> Inbox<T> {
    pub(crate) fn new(stream: impl Stream<Item = T> + 'static) -> Self {
        Self { stream: Box::pin(stream.fuse()) }
    }

    /// The oldest message, if there is one.
    pub fn take(&mut self) -> Option<T> {
        self.stream.next().now_or_never().flatten()
    }

    /// Every message, oldest first.
    pub fn drain(&mut self) -> Vec<T> {
        std::iter::from_fn(|| self.take()).collect()
    }

    /// The newest message; the others are dropped.
    pub fn latest(&mut self) -> Option<T> {
        std::iter::from_fn(|| self.take()).last()
    }
}

/// The requests that have arrived for a service.
pub struct Service<S: WrappedServiceTypeSupport> {
    pub(super) requests: Inbox<ServiceRequest<S>>,
}

impl<S: WrappedServiceTypeSupport + 'static> Service<S> {
    /// Answers every waiting request.
    pub fn answer(&mut self, mut respond: impl FnMut(&S::Request) -> S::Response) {
        while let Some(request) = self.requests.take() {
            let response = respond(&request.message);
            if let Err(error) = request.respond(response) {
                tracing::warn!("a client left before its answer: {error}");
            }
        }
    }
}
