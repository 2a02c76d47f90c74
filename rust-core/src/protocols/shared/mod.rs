//! What protocols share that knows of routes, or acts through a `Context`.

mod blacklist;
pub(crate) mod copies;
mod heartbeat;
mod probes;
mod route;
mod route_table;
mod send_buffer;
mod trail;
pub(crate) mod watchdog;

pub use blacklist::Blacklist;
pub use heartbeat::Heartbeat;
pub use probes::{Probes, Verdict};
pub use route::{NextHop, Relayed, Route};
pub use route_table::{Loss, LossCause, Renewal, RouteTable};
pub use send_buffer::SendBuffer;
pub use trail::Trail;
