//! The times of RFC 5497: a byte 8b + a stands for (1 + a/8) 2^b / 1024 seconds.

use std::time::Duration;

fn duration(code: u8) -> Duration {
    Duration::from_secs((8 + u64::from(code & 7)) << (code >> 3)) / (8 * 1024)
}

/// It rounds up.
pub fn time_code(time: Duration) -> u8 {
    (0..u8::MAX).find(|&code| duration(code) >= time).unwrap_or(u8::MAX)
}

/// The time that a TLV gives to a node so many hops from the originator. Times alternate with the hops that they reach.
pub fn time_of(value: &[u8], hops: u8) -> Option<Duration> {
    let (steps, &[beyond]) = value.as_chunks::<2>() else { return None };
    Some(duration(steps.iter().find(|&&[_, reach]| hops <= reach).map_or(beyond, |&[code, _]| code)))
}
