//! Running simulations. Each gets a worker process, since ns-3 is a singleton and may abort.

mod attribute_check;
mod bridge;
mod budget;
mod child;
mod entry;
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

pub use child::serve_if_worker;
pub use job::Job;
pub use parent::{Messages, run};
