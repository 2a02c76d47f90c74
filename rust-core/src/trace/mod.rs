//! The trace's format. Nothing else writes or reads it.

mod addresses;
mod file;
mod format_1;
mod line;
mod packet;
mod routes;
mod story;
mod writer;

pub use addresses::{address_of, node_at};
pub use file::{MAX_BYTES, read};
pub use line::{Class, Course, EventKind, Heading, IpName, Loss, Nanoseconds, NodeId, PacketName, State};
pub use packet::{Fate, Hop, Packet};
pub use routes::Event;
pub use story::{Flow, Shun, Trace};
pub use writer::router_line;
pub(crate) use writer::{FlowEnds, Label, Writer};

/// The newest format. A trace without a `begin` line is format 1.
const FORMAT: u32 = 2;
