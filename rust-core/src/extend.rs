//! All that an author of a policy, a scheme, a filter or a base needs to import.
//!
//! | role | does | trait |
//! | --- | --- | --- |
//! | policy | answers a base's questions, and sends nothing itself | [`Policy`] |
//! | scheme | maintains a base's routes, with messages of its own | [`Scheme`] and [`Agent`] |
//! | filter | stands between a protocol and its host, and may drop or add what passes | [`Filter`] |
//! | base | finds routes and forwards data | [`Protocol`] |
//!
//! Each is made into a [`Part`] and added to a [`Register`], after which a spec can name it.
//!
//! ```
//! use routemend_core::extend::*;
//! use routemend_core::testing::Network;
//!
//! struct Cautious;
//!
//! impl Policy for Cautious {
//!     fn asks(&self) -> Asks {
//!         Asks::LINK_COST
//!     }
//!
//!     fn link_cost(&mut self, _node: &mut Node, link: &Link) -> f64 {
//!         if link.margin_db.is_some_and(|margin| margin < 3.0) { 5.0 } else { 1.0 }
//!     }
//! }
//!
//! let register = Register::default().with(Part::policy("cautious", "Avoids weak links", |_| Cautious))?;
//! let mut network = Network::build_from(&register, "aodv+cautious", "abd", &[], true, 1);
//! network.set_margin("ad", 1.0);
//! assert_eq!(network.stream('a', 'd', 1)[3].path, "abd");
//! # Ok::<(), RegisterError>(())
//! ```

#[doc(inline)]
pub use crate::link::Handover;
#[doc(inline)]
pub use crate::parts::{Label, SeqNo, Table, Timers, codec};
#[doc(inline)]
pub use crate::protocols::next_hop::{Agent, Passage, Scheme};
#[doc(inline)]
pub use crate::protocols::shared::{Heartbeat, Route, RouteTable};
#[doc(inline)]
pub use crate::register::{Part, Register, RegisterError, Role, Variant, VariantError};
pub use crate::router::filter::Filter;
pub use crate::router::own_state::{Reading, Senses, Vector};
pub use crate::router::policy::{Asks, Data, Link, Node, OfferedRoute, Policy, Search};
#[doc(inline)]
pub use crate::router::{
    Arrival, Context, DropReason, Frame, HeaderFormat, Malformed, Message, MessageKind, Needs, Neighbour,
    NextHopInfo, Packet, Parameters, Protocol, Received, Recipient, RouteInfo,
};
#[doc(inline)]
pub use crate::{Time, export_register, parameters};
