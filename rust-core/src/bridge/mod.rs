//! The cxx bridges to the ns-3 module. They convert types and decide nothing.

// cxx generates the unsafe glue.
#![allow(unsafe_code)]

mod buildings;
mod catalogue;
mod channel;
mod channel_setup;
mod hosted;
mod hosted_ledger;
mod ip;
mod ledger;
mod radio;
mod router;
mod silences;
mod tape;

pub use buildings::HostedBuildings;
pub use hosted_ledger::{HostedLedger, open_ledger};

use crate::Time;

/// Lets `cmake -DROUTEMEND_PROTOCOLS=DIR` build a crate's parts into the ns-3 module. It takes a function that
/// returns the crate's [`Register`](crate::extend::Register).
#[macro_export]
macro_rules! export_register {
    ($register:path) => {
        #[unsafe(no_mangle)]
        extern "C" fn routemend_install_protocols() {
            for warning in $crate::extend::Register::install($register()).warnings() {
                eprintln!("routemend: {warning}");
            }
        }
    };
}

fn time(nanoseconds: i64) -> Time {
    Time::from_nanos(nanoseconds.max(0).cast_unsigned())
}

fn nanoseconds(time: Time) -> i64 {
    i64::try_from(time.as_nanos()).unwrap_or(i64::MAX)
}
