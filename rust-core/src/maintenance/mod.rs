//! Schemes that attach to a base protocol and keep its routes alive.

pub mod lrcn;
pub mod prm;
pub mod repair;
pub mod shortcut;
