//! What protocols share.

pub mod codec;
mod heartbeat;
mod label;
mod neighbours;
mod rate_limit;
mod route;
mod route_table;
mod send_buffer;
mod sequence;
mod table;
mod timers;
mod trail;

pub use heartbeat::Heartbeat;
pub use label::Label;
pub use neighbours::{Link, Neighbours, Signal};
pub use rate_limit::RateLimit;
pub use route::{NextHop, Relayed, Route};
pub use route_table::{Loss, LossCause, Renewal, RouteTable};
pub use send_buffer::SendBuffer;
pub use sequence::SeqNo;
pub use table::{MAX_ENTRIES, MAX_LISTED, Table};
pub use timers::{Recent, Timers, earliest};
pub use trail::Trail;
