//! What a router reports, and the text of the trace.

use std::fmt::Write;
use std::net::Ipv4Addr;

use super::{Context, Malformed, Neighbour, Output, Packet, Protocol, Recipient};
use crate::parts::Label;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A source began to search for this destination.
    Discovery(Ipv4Addr),
    /// A relay began to search for this destination.
    Repair(Ipv4Addr),
    SearchFailed(Ipv4Addr),
    Route {
        destination: Ipv4Addr,
        next_hop: Neighbour,
        label: Option<Label>,
    },
    RouteLost {
        destination: Ipv4Addr,
        label: Option<Label>,
    },
    LinkBreak(Neighbour),
    /// The protocol uses signal power, and the interface with this index reports none.
    NoSignal(u32),
    Malformed {
        from: Ipv4Addr,
        cause: Malformed,
    },
}

/// One line of the trace, less its time and node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TraceLine {
    pub event: &'static str,
    /// `key=value` pairs, separated by single spaces.
    pub fields: String,
}

pub(super) fn trace_line(output: &Output, protocol: &dyn Protocol, cx: &Context) -> Option<TraceLine> {
    let (event, fields) = match output {
        Output::Forward(packet, to) => {
            let header = protocol.describe_header(packet).map(|text| format!(" {text}")).unwrap_or_default();
            ("forward", format!("{} via={}{header}", fields_of(packet), to.address))
        }
        Output::Drop(packet, reason) => {
            ("drop", format!("{} reason={}", fields_of(packet), cx.name_of_drop(packet, *reason)))
        }
        Output::Send(message, recipient) => {
            let to = match recipient {
                Recipient::One(neighbour) => neighbour.address.to_string(),
                Recipient::All(_) => "all".to_owned(),
            };
            let mut fields = format!(
                "type={} to={to} ttl={} bytes={}",
                message.kind.name,
                message.ttl,
                message.bytes.len()
            );
            if let Some(content) = protocol.describe(message).filter(|text| !text.is_empty()) {
                let _ = write!(fields, " {content}");
            }
            ("control", fields)
        }
        Output::Event(event) => describe_event(event),
        Output::Deliver(_) | Output::TakeBack(_) | Output::Identify(_) => return None,
    };
    Some(TraceLine { event, fields })
}

fn fields_of(packet: &Packet) -> String {
    format!("src={} dst={} id={}", packet.source, packet.destination, packet.id)
}

fn describe_event(event: &Event) -> (&'static str, String) {
    match event {
        Event::Discovery(destination) => ("discovery", format!("dst={destination}")),
        Event::Repair(destination) => ("repair", format!("dst={destination}")),
        Event::SearchFailed(destination) => ("search_failed", format!("dst={destination}")),
        Event::Route { destination, next_hop, label } => {
            ("route", format!("dst={destination} via={} label={}", next_hop.address, Label::text(*label)))
        }
        Event::RouteLost { destination, label } => {
            ("route_lost", format!("dst={destination} label={}", Label::text(*label)))
        }
        Event::LinkBreak(neighbour) => ("link_break", format!("neighbour={}", neighbour.address)),
        Event::NoSignal(interface) => ("no_signal", format!("interface={interface}")),
        Event::Malformed { from, cause } => ("malformed", format!("from={from} cause={}", cause.0)),
    }
}
