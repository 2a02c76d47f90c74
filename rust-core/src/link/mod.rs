//! What a node knows of its links, whatever its protocol.

mod silence;

pub use silence::Silences;
