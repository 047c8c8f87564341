//! A node's life, from its arguments to its exit status.

use std::os::unix::process::CommandExt as _;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Command, ExitCode};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use r2r::rcl_interfaces::msg::Log;
use tokio::runtime::Runtime;
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::JoinHandle;

use super::health::HealthReporter;
use super::logging::{self, Rosout};
use super::overrides::Overrides;
use super::parameter_services::ParameterServices;
use super::parameters::ParameterSet;
use super::{Flow, Node, Program, fast_dds};

/// For this long a new node is never idle: it finds its peers and loads its files, and no message tells of that.
const SETTLING: Duration = Duration::from_secs(3);

/// Runs a program as this process's node, until it ends or SIGINT, SIGTERM or SIGHUP arrives.
/// The exit status is 0 after a signal, and 2 after an error.
pub fn run<P: Program>() -> ExitCode {
    if std::env::args().any(|argument| argument == "--help" || argument == "-h") {
        print_help::<P>();
        return ExitCode::SUCCESS;
    }
    let lines = logging::start();
    match catch_unwind(AssertUnwindSafe(|| live::<P>(lines))) {
        Ok(Ok(status)) => ExitCode::from(status),
        Ok(Err(error)) => {
            let error = error.downcast().map_or_else(|error| error, HandOver::exec);
            tracing::error!("{error:#}");
            ExitCode::from(2)
        }
        Err(_) => ExitCode::from(2),
    }
}

/// As an error from [`Program::start`], it has the executable of this name, which lies beside this one,
/// take the process over with the same arguments.
#[derive(Debug, thiserror::Error)]
#[error("cannot start `{0}`, which must be installed beside this node")]
pub struct HandOver(pub &'static str);

impl HandOver {
    /// Hands over at once if the command line gives `node` this value. [`Program::start`] comes after
    /// joining the graph, and the middleware may hang when it is left in the midst of discovery.
    #[doc(hidden)]
    pub fn if_given(self, node: &str, parameter: &str, value: &str) {
        let is_given =
            |all: Overrides| all.in_any_namespace(node, parameter).is_some_and(|given| given == value);
        if Overrides::of_this_process().is_ok_and(is_given) {
            // If this fails, so does the later attempt, which says why.
            self.exec();
        }
    }

    /// It returns only if it fails.
    fn exec(self) -> anyhow::Error {
        let command = std::env::current_exe().map(|own| Command::new(own.with_file_name(self.0)));
        let cause = command.map_or_else(
            |error| error,
            |mut command| fast_dds::forget_profile(&mut command).args(std::env::args_os().skip(1)).exec(),
        );
        anyhow::Error::new(cause).context(self)
    }
}

fn live<P: Program>(lines: Receiver<Log>) -> Result<u8> {
    let overrides = Overrides::of_this_process()?;
    let profile = if P::TAKES_FRAMES { Ok(None) } else { fast_dds::listen_by_udp() };
    if let Err(error) = &profile {
        tracing::warn!(
            "cannot write a temporary file ({error}), so messages come by shared memory; set TMPDIR"
        );
    }
    let (_runtime, signalled) = watch_signals()?;
    let dead_ports = fast_dds::hold_dead_ports();
    let mut node = Node::new(P::NAME, &overrides)?;
    drop((profile, dead_ports));
    let rosout = Rosout::new(&mut node, lines)?;
    let mut parameters = ParameterSet::new::<P>()?.with_overrides::<P>(&node)?;
    if parameters.uses_simulated_time() {
        node.ros.get_time_source().enable_sim_time(&mut node.ros)?;
        node.simulated_time = true;
    }
    let mut program = P::start(&mut node, parameters.typed::<P>()?)?;
    let mut services = ParameterServices::new(&mut node, &parameters)?;
    let mut reporter = HealthReporter::new(&mut node)?;
    tracing::info!("{} is running", node.ros.fully_qualified_name()?);

    let started = Instant::now();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        while !signalled.is_finished() {
            if let Flow::Exit(status) = program.turn(&mut node)? {
                return Ok(status);
            }
            services.serve(&node, &mut parameters, &mut program);
            reporter.report_if_due(&node, || program.health(&node))?;
            rosout.flush(&node);
            node.wait_for_work(program.is_idle() && started.elapsed() > SETTLING);
        }
        Ok(0)
    }));
    program.stop(&mut node);
    let outcome =
        outcome.unwrap_or_else(|_| Err(anyhow!("stopped by the internal fault above; please report it")));
    let status = outcome.inspect_err(|error| tracing::error!("{error:#}")).unwrap_or(2);
    rosout.flush(&node);
    Ok(status)
}

/// The task ends at the first signal. Later ones are swallowed, so they cannot cut `stop` short.
fn watch_signals() -> Result<(Runtime, JoinHandle<()>)> {
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_io().build()?;
    let _inside = runtime.enter();
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hangup = signal(SignalKind::hangup())?;
    let signalled = tokio::spawn(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hangup.recv() => {}
        }
    });
    Ok((runtime, signalled))
}

fn print_help<P: Program>() {
    println!("Usage: {} --ros-args [-p NAME:=VALUE] [--params-file FILE] [-r FROM:=TO]\n", P::NAME);
    println!("Parameters and their defaults (docs/nodes.md explains them):");
    for (name, value) in ParameterSet::new::<P>().iter().flat_map(ParameterSet::values) {
        println!("  {name}: {value}");
    }
}
