//! Sequence numbers have 16 bits on the wire, and skip zero (5.4). The table's have 32, of which those are the lower.

use crate::parts::SeqNo;
use crate::protocols::shared::{Route, RouteTable};

/// The number nearest to the one that is held.
pub fn widen(number: u16, held: Option<SeqNo>) -> SeqNo {
    let Some(SeqNo(held)) = held else { return SeqNo(number.into()) };
    SeqNo(held.wrapping_add_signed(number.wrapping_sub(held as u16).cast_signed().into()))
}

pub fn narrow(number: SeqNo) -> u16 {
    number.0 as u16
}

pub fn issue(routes: &mut RouteTable) -> u16 {
    match narrow(routes.issue_label().number) {
        0 => issue(routes),
        number => number,
    }
}

/// The number that a lost route had. The table raises it by one, and the draft does not.
pub fn last_held(route: &Route) -> Option<u16> {
    route.number().and_then(before)
}

pub fn before(number: SeqNo) -> Option<u16> {
    Some(narrow(number).wrapping_sub(1)).filter(|&number| number != 0)
}
