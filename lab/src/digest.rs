//! Names for content.

use std::io::BufWriter;

use serde::Serialize;
use sha2::{Digest as _, Sha256};

const BYTES: usize = 10;

/// For content that comes in parts.
pub struct Digest(BufWriter<Sha256>);

impl Default for Digest {
    fn default() -> Self {
        Self(BufWriter::new(Sha256::new()))
    }
}

impl Digest {
    pub fn add(&mut self, value: &impl Serialize) {
        bincode::serde::encode_into_std_write(value, &mut self.0, bincode::config::standard())
            .expect("plain data");
    }

    pub fn finish(self) -> String {
        let sum = self.0.into_inner().expect("hashing cannot fail").finalize();
        sum[..BYTES].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// Whether the text could be a digest.
pub fn has_form(text: &str) -> bool {
    text.len() == 2 * BYTES && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

pub fn of(value: &impl Serialize) -> String {
    let mut digest = Digest::default();
    digest.add(value);
    digest.finish()
}
