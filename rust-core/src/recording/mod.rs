//! One router's inputs, stored so that it can run again without its host. docs/formats.md gives the layout.

mod replay;

use serde::{Deserialize, Serialize};

pub use replay::{Error, Recording, Step};

use crate::Time;
use crate::protocols::Spec;
use crate::register::Variant;
use crate::router::own_state::Reading;
use crate::router::{Input, Output, Parameters, Router};

pub const MAGIC: &[u8] = b"routemend recording\n";
pub const FORMAT: u32 = 1;
/// For the header, and for each entry.
const MAX_RECORD_BYTES: usize = 1 << 17;

fn config() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<MAX_RECORD_BYTES>()
}

fn append(bytes: &mut Vec<u8>, value: &impl Serialize) {
    bincode::serde::encode_into_std_write(value, bytes, config()).expect("plain data always encodes");
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// Of the routemend that recorded it.
    pub version: String,
    pub node: u32,
    pub spec: String,
    /// Defaults included, since they may change.
    pub parameters: Vec<(String, f64)>,
    pub seed: u64,
}

#[derive(Serialize, Deserialize)]
enum Entry<'a> {
    /// The checksum of the file up to here follows, and nothing else.
    End,
    Input {
        nanoseconds_later: u64,
        #[serde(borrow)]
        input: Input<'a>,
    },
    /// What the input before it led to. One that led to no output has none.
    Outputs(u32),
    /// It leads to no output.
    Reading { nanoseconds_later: u64, reading: Reading },
}

/// The checksum of what a router asked for. Events are left out: they only comment on it.
fn checksum<'a>(outputs: impl Iterator<Item = &'a Output>) -> Option<u32> {
    let mut bytes = Vec::new();
    for output in outputs {
        match output {
            Output::Forward(packet, to) => append(&mut bytes, &(0u8, packet, to)),
            Output::Deliver(packet) => append(&mut bytes, &(1u8, packet)),
            Output::Drop(packet, reason) => append(&mut bytes, &(2u8, packet, reason.name())),
            Output::Send(message, to) => {
                append(&mut bytes, &(3u8, message.port, message.ttl, &message.bytes, to))
            }
            Output::TakeBack(neighbour) => append(&mut bytes, &(4u8, neighbour)),
            Output::Identify(neighbour) => append(&mut bytes, &(5u8, neighbour)),
            Output::Event(_) => {}
        }
    }
    (!bytes.is_empty()).then(|| crc32fast::hash(&bytes))
}

/// Makes the bytes of a recording. Storing them is the host's work.
pub struct Recorder {
    bytes: Vec<u8>,
    taken: crc32fast::Hasher,
    last: Time,
}

impl Recorder {
    /// Superseded by [`Recorder::of`].
    #[doc(hidden)]
    pub fn new(node: u32, spec: &Spec, parameters: &Parameters, seed: u64) -> Self {
        Self::of(node, &spec.into(), parameters, seed)
    }

    /// For the router that [`Variant::router`] makes of the same arguments.
    pub fn of(node: u32, spec: &Variant, parameters: &Parameters, seed: u64) -> Self {
        let parameters =
            spec.parameters().map(|parameter| (parameter.key.to_owned(), parameters.get(parameter)));
        let version = env!("CARGO_PKG_VERSION").to_owned();
        let mut bytes = [MAGIC, &FORMAT.to_le_bytes()].concat();
        append(
            &mut bytes,
            &Header { version, node, spec: spec.to_string(), parameters: parameters.collect(), seed },
        );
        Self { bytes, taken: crc32fast::Hasher::new(), last: Time::ZERO }
    }

    /// In place of [`Router::handle`]. The input is noted first, so that one which panics is kept.
    pub fn handle(&mut self, router: &mut Router, now: Time, input: Input) {
        let nanoseconds_later = self.advance(now);
        append(&mut self.bytes, &Entry::Input { nanoseconds_later, input: input.clone() });
        let waiting = router.outputs().len();
        router.handle(now, input);
        if let Some(checksum) = checksum(router.outputs().skip(waiting)) {
            append(&mut self.bytes, &Entry::Outputs(checksum));
        }
    }

    /// In place of [`Router::sense`].
    pub fn sense(&mut self, router: &mut Router, now: Time, reading: Reading) {
        let nanoseconds_later = self.advance(now);
        append(&mut self.bytes, &Entry::Reading { nanoseconds_later, reading });
        router.sense(now, reading);
    }

    fn advance(&mut self, now: Time) -> u64 {
        let later = now.saturating_sub(self.last);
        self.last += later;
        later.as_nanos() as u64
    }

    pub fn untaken_bytes(&self) -> usize {
        self.bytes.len()
    }

    /// The bytes since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        self.taken.update(&self.bytes);
        std::mem::take(&mut self.bytes)
    }

    /// The last bytes.
    pub fn finish(mut self) -> Vec<u8> {
        append(&mut self.bytes, &Entry::End);
        let mut bytes = self.take();
        bytes.extend(self.taken.finalize().to_le_bytes());
        bytes
    }
}
