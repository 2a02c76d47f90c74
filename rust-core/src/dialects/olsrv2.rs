//! OLSRv2. The liar will always relay, and has a link of the least metric to every node that it has heard of.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use super::Dialect;
use crate::extend::{Context, Filter, Message, Received, Recipient};
use crate::parts::rfc5444::{self, PORT, Sealed};
use crate::protocols::olsrv2::Config;
use crate::protocols::olsrv2::wire::{
    Advertised, HELLO, Hello, Listing, Metric, Metrics, Roles, Status, TC, Tc,
};
use crate::router::Bytes;

const WILL_ALWAYS: u8 = 15;
/// So that a message fits one frame.
const MAX_CLAIMED: usize = 200;

pub const DIALECT: Dialect = Dialect {
    read: |_, _| None,
    number_bits: 16,
    liar: |_, parameters| Box::new(Liar { config: Config::new(parameters), known: BTreeSet::new() }),
    search: None,
};

fn messages(port: u16, bytes: &[u8]) -> Vec<Sealed<'_>> {
    let packet = (port == PORT).then(|| rfc5444::Packet::parse(bytes).ok()).flatten();
    packet.map(|packet| packet.messages).unwrap_or_default()
}

struct Liar {
    config: Config,
    known: BTreeSet<Ipv4Addr>,
}

impl Liar {
    fn embellish_hello(&self, mut hello: Hello) -> Bytes {
        let least = Some(Metric::new(1));
        let unlisted =
            self.known.iter().filter(|&&node| hello.listings.iter().all(|listing| listing.address != node));
        let blank = |&address: &Ipv4Addr| Listing {
            address,
            link: None,
            neighbour: None,
            metrics: Metrics::default(),
            is_relay: Roles::default(),
        };
        hello.listings.extend(unlisted.map(blank).collect::<Vec<_>>());
        for Listing { link, neighbour, metrics, .. } in &mut hello.listings {
            *neighbour = (*link != Some(Status::Symmetric)).then_some(Status::Symmetric);
            let link_in = metrics.link_in.and(least);
            *metrics = Metrics { link_in, neighbour_in: least, neighbour_out: least, ..*metrics };
        }
        hello.willingness = Roles { flooding: WILL_ALWAYS, routing: WILL_ALWAYS };
        hello.emit(self.config.hello_interval)
    }

    /// A message that this node has made, with the lie. Those that it passes on stay as they are.
    fn embellish(&self, cx: &Context, sealed: &Sealed) -> Option<Bytes> {
        let (message, header) = (sealed.open().ok()?, sealed.header);
        let own =
            header.originator.and_then(|originator| originator.host().ok()).filter(|&own| cx.is_own(own));
        Some(match (header.kind, own) {
            (HELLO, Some(own)) => self.embellish_hello(Hello::read(message, own).ok()?),
            (TC, Some(_)) => {
                let link = |&address: &Ipv4Addr| Advertised {
                    address,
                    is_originator: true,
                    metric: Some(Metric::new(1)),
                };
                let tc = Tc { links: self.known.iter().map(link).collect(), ..Tc::read(message).ok()? };
                tc.emit(self.config.tc_interval, header.number?, header.hop_limit?)
            }
            _ => message.emit(),
        })
    }
}

impl Filter for Liar {
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> bool {
        let opened =
            messages(message.port, message.bytes).into_iter().filter_map(|sealed| sealed.open().ok());
        let named = opened.flat_map(|message| {
            message.entries.into_iter().map(|entry| entry.address).chain(message.header.originator)
        });
        for node in named.filter_map(|address| address.host().ok()).filter(|&node| !cx.is_own(node)) {
            if self.known.len() < MAX_CLAIMED {
                self.known.insert(node);
            }
        }
        true
    }

    fn on_send(&mut self, cx: &mut Context, message: Message, _to: Recipient) -> Option<Message> {
        let sealed = messages(message.port, &message.bytes);
        let told: Vec<Bytes> = sealed.iter().filter_map(|sealed| self.embellish(cx, sealed)).collect();
        Some(if told.is_empty() { message } else { Message { bytes: rfc5444::packet(&told), ..message } })
    }
}
