//! Prints the warnings that the command and its libraries give to `tracing`.

use std::fmt;

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

struct Plain;

impl<S, N> FormatEvent<S, N> for Plain
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, context: &FmtContext<S, N>, mut out: Writer, event: &Event) -> fmt::Result {
        out.write_str("warning: ")?;
        context.format_fields(out.by_ref(), event)?;
        writeln!(out)
    }
}

/// Sends them to standard error from now on.
pub fn show() {
    let printer = tracing_subscriber::fmt().with_max_level(Level::WARN).with_writer(std::io::stderr);
    printer.event_format(Plain).init();
}

/// Gives each of these.
pub fn warn<T: fmt::Display>(warnings: impl IntoIterator<Item = T>) {
    warnings.into_iter().for_each(|warning| tracing::warn!("{warning}"));
}
