//! Running simulations. Each gets a worker process, since ns-3 is a singleton and may abort.

mod agent;
mod attribute_check;
mod bridge;
mod budget;
mod child;
mod entry;
mod episode;
mod faults;
mod flows;
mod job;
mod layout;
pub mod memory;
mod message;
mod node_table;
mod oracle;
mod parent;
mod paths;
mod plan;
mod random;
mod summary;
mod timetable;
mod turn;

pub use child::{fail_run, serve_if_worker};
pub use episode::{Episode, Pause};
pub use job::Job;
pub use parent::{Messages, run};
pub use turn::{NodeState, Question};
