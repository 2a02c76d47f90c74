//! routemend's own policies. They import only `extend`, as an outside crate does.

pub mod airtime;
pub mod battery;
