//! The cxx bridges to the ns-3 module. They convert types and decide nothing.

// cxx generates the unsafe glue.
#![allow(unsafe_code)]

mod catalogue;
mod hosted;
mod radio;
mod router;
mod tape;

use crate::Time;

fn time(nanoseconds: i64) -> Time {
    Time::from_nanos(nanoseconds.max(0).cast_unsigned())
}

fn nanoseconds(time: Time) -> i64 {
    i64::try_from(time.as_nanos()).unwrap_or(i64::MAX)
}
