//! What a node knows of each link, and what waits for it, whatever its protocol.

mod airtime;
mod decay;
mod directory;
mod estimate;
mod fading;
mod handovers;
mod neighbours;
mod power;
mod queue;
mod silence;
mod track;
mod window;

pub use airtime::{Rate, Transmission};
pub use directory::Directory;
pub use estimate::{Link, Signal};
pub use fading::{NO_FADING_DB, SLIGHT_FADING_DB, retries};
pub use handovers::Handover;
pub(crate) use handovers::Handovers;
pub use neighbours::Neighbours;
pub use power::Power;
pub use queue::{Class, Limits, Queue, Ticket};
pub use silence::Silences;
pub use track::{Report, Track};
pub use window::Window;
