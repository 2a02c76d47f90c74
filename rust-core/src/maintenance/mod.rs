//! Schemes that attach to a base protocol and keep its routes alive.

pub mod prm;
