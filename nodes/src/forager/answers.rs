//! Answering the services whose response is a success and a message.

use anyhow::Result;
use r2r::rufa_msgs::srv::NamedRoute;
use r2r::std_srvs::srv::Trigger;

use crate::ros::Service;

pub(super) fn trigger<M: Into<String>>(
    service: &mut Service<Trigger::Service>,
    mut carry_out: impl FnMut() -> Result<M>,
) {
    service.answer(|_| {
        let (success, message) = told(carry_out().map(M::into));
        Trigger::Response { success, message }
    });
}

pub(super) fn named(
    service: &mut Service<NamedRoute::Service>,
    mut carry_out: impl FnMut(&str) -> Result<String>,
) {
    service.answer(|request| {
        let (success, message) = told(carry_out(&request.name));
        NamedRoute::Response { success, message }
    });
}

pub(super) fn told(outcome: Result<String>) -> (bool, String) {
    let (success, message) = (outcome.is_ok(), outcome.unwrap_or_else(|error| format!("{error:#}")));
    tracing::info!("{message}");
    (success, message)
}
