//! Parts that are written in another language, such as Python. Their code travels with each run.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::digest;

/// The version of the format of a result folder's code files.
pub const FORMAT: u32 = 1;

/// For each part by name, the digest of its code.
pub type Digests = BTreeMap<String, String>;

/// One policy or protocol, whole.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Code {
    format: u32,
    pub part: String,
    pub digest: String,
    /// Only the interpreter reads it.
    pub body: Arc<Value>,
}

impl Code {
    /// `fingerprint` must differ between any two parts that could act differently.
    pub fn new(part: &str, fingerprint: &str, body: Value) -> Self {
        Self { format: FORMAT, part: part.to_owned(), digest: digest::of(&fingerprint), body: Arc::new(body) }
    }
}

pub fn digests(code: &[Code]) -> Digests {
    code.iter().map(|code| (code.part.clone(), code.digest.clone())).collect()
}

/// What runs such code. A program has one at most, as it has one register.
pub trait Interpreter: Sync {
    /// Runs a file of the user's, and installs the parts that it defines.
    fn open(&self, file: &Path) -> Result<(), String>;

    /// None for a part that is not one of its own.
    fn code_of(&self, part: &str) -> Result<Option<Code>, String>;

    /// Runs the code, and installs its part.
    fn load(&self, code: &Code) -> Result<(), String>;

    /// In a worker that has loaded code, before the run.
    fn begin_run(&self, seed: u64) -> Result<(), String>;

    /// After it. Returns what the instances hand back, by part and then by node.
    fn end_run(&self) -> Result<BTreeMap<String, BTreeMap<u32, Value>>, String>;
}

static INTERPRETER: OnceLock<&dyn Interpreter> = OnceLock::new();

/// Only the first call has an effect.
pub fn install_interpreter(interpreter: &'static dyn Interpreter) {
    INTERPRETER.get_or_init(|| interpreter);
}

pub fn interpreter() -> Result<&'static dyn Interpreter, String> {
    let lack = "this program cannot run Python; use the routemend command that pip installs";
    INTERPRETER.get().copied().ok_or_else(|| lack.to_owned())
}
