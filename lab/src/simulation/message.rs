//! What a worker tells its parent, a line at a time on its standard output.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::bridge::exit;
use crate::result::RunResult;

#[derive(Serialize, Deserialize)]
pub enum Message {
    /// The share of the run that was done since the last message.
    Progress(f64),
    Done(Box<RunResult>),
    Failed(String),
}

/// With the parent gone, nobody wants the rest.
pub fn tell(message: &impl Serialize) {
    let line = serde_json::to_string(message).expect("a message is plain data");
    if writeln!(io::stdout(), "{line}").is_err() {
        exit(1);
    }
}

pub fn report_progress(fraction: f64) {
    tell(&Message::Progress(fraction));
}
