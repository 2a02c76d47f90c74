//! Names for content.

use std::io::BufWriter;

use serde::Serialize;
use sha2::{Digest, Sha256};

const BYTES: usize = 10;

pub fn of(value: &impl Serialize) -> String {
    let mut hasher = BufWriter::new(Sha256::new());
    bincode::serde::encode_into_std_write(value, &mut hasher, bincode::config::standard())
        .expect("plain data");
    let sum = hasher.into_inner().expect("hashing cannot fail").finalize();
    sum[..BYTES].iter().map(|byte| format!("{byte:02x}")).collect()
}
