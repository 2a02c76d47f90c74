//! A shared 802.11 channel under the distributed coordination function, as one state machine.
//!
//! It knows nothing of routing, and never sees a payload. Start at [`Channel`], or at [`Medium`] for the papers' radio.

mod air;
mod buildings;
mod channel;
mod config;
mod exchange;
mod loss;
mod papers;
mod phy;
mod propagation;
mod rate_control;
mod receiver;
mod shadowing;
mod sight_lines;
mod space;
mod station;

#[doc(hidden)]
pub use buildings::{Attenuation, Building, Buildings};
pub use channel::{AirFrame, BROADCAST, Channel, Fate, FrameKind, Notice};
pub use config::{Config, Mode, Models, RateControl};
pub use loss::Loss;
pub use papers::{Frame, Medium, Rate, Report, Settings};
pub use shadowing::Shadowing;
#[doc(hidden)]
pub use sight_lines::SightLines;
pub use space::{Course, Space};
pub use station::Airtime;

/// A time or a duration. The channel does too much arithmetic on them for `Duration`.
pub type Nanos = u64;

const LIGHT_METRES_PER_SECOND: f64 = 299_792_458.0;

fn ratio(db: f64) -> f64 {
    10f64.powf(db / 10.0)
}

fn watts(dbm: f64) -> f64 {
    ratio(dbm - 30.0)
}
