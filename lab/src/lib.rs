//! Experiments with routing protocols in ns-3: single runs, sweeps, their reports, and the papers' studies.
//!
//! Start at [`Lab`]. It prints nothing: results and warnings are values, and progress goes to a function.
//!
//! Every simulation needs a process of its own, which a [`Worker`] names. This program is its own worker:
//!
//! ```no_run
//! use routemend_lab::{Lab, Placement, Setup, Sweep, Worker};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     routemend_lab::serve_if_worker(std::env::args_os().skip(1));
//!     let lab = Lab::new(Worker::new(std::env::current_exe()?));
//!     let mut setup = Setup::new("prm");
//!     setup.protocols = vec!["aodv".parse()?, "mend".parse()?];
//!     let outcome = lab.sweep(&Sweep::new(setup, "1-3".parse()?), "out".as_ref(), Placement::Here, &|_| {})?;
//!     println!("{} runs failed", outcome.failed);
//!     Ok(())
//! }
//! ```

mod campaign;
mod code;
mod comparison;
mod context;
mod digest;
mod error;
mod lab;
mod outputs;
mod protocol;
mod report;
mod rerun;
mod result;
mod scenario;
mod simulation;
mod studies;
mod sweep;
mod view;
mod worker;

// The crate `routemend` has released these.
#[doc(hidden)]
pub mod inputs;
#[doc(hidden)]
pub mod parallel;
#[doc(hidden)]
pub mod readers;
#[doc(hidden)]
pub mod statistics;

pub use campaign::{Outcome, Placement, Sweep};
pub use comparison::Comparison;
pub use context::{Listener, Progress};
pub use error::Error;
pub use lab::Lab;
pub use outputs::Outputs;
pub use protocol::Protocol;
pub use report::Report;
pub use rerun::Repetition;
pub use result::{ClassResult, FlowOutcome, FlowResult, RunResult, Timeline};
pub use scenario::{RadioModel, Setup, absolute};
pub use simulation::serve_if_worker;
pub use studies::Reproduction;
pub use sweep::kept::Kept;
pub use sweep::plan::{Axis, Seeds};
pub use worker::Worker;

/// For the Python package. These, and the hidden methods of [`Lab`], are no part of the released interface.
#[doc(hidden)]
pub mod bindings {
    pub use crate::code::{Code, Interpreter, install_interpreter};
    pub use crate::report::Table;
    pub use crate::scenario::MAX_NODES;
    pub use crate::simulation::{Episode, NodeState, Pause, Question, fail_run};
}
