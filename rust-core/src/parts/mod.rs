//! What protocols share.

pub mod codec;
mod label;
mod neighbours;
mod rate_limit;
mod route;
mod route_table;
mod send_buffer;
mod sequence;
mod timers;

pub use label::Label;
pub use neighbours::{Link, Neighbours};
pub use rate_limit::RateLimit;
pub use route::{NextHop, Relayed, Route};
pub use route_table::{Loss, LossCause, RouteTable};
pub use send_buffer::SendBuffer;
pub use sequence::SeqNo;
pub use timers::{Recent, Timers, earliest};
