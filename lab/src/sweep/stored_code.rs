//! The code that a result folder holds. Reading it runs nothing.

use std::path::{Path, PathBuf};

use super::{atomic, json};
use crate::code::{self, Code};
use crate::context::Context;
use crate::error::Error;

pub struct StoredCode(pub PathBuf);

pub fn read(path: &Path) -> Result<Code, Error> {
    json::read(path, code::FORMAT).map_err(|flaw| flaw.refusal("The sweep that wrote it writes it again"))
}

impl StoredCode {
    /// A forged result cannot lead out of the folder.
    pub fn path_of(&self, part: &str, digest: &str) -> PathBuf {
        self.0.join(format!("{part}-{digest}.json").replace('/', "_"))
    }

    /// Those with which `routemend run` has this part.
    pub fn arguments(&self, part: &str, digest: &str) -> [String; 2] {
        ["--plugin".to_owned(), self.path_of(part, digest).display().to_string()]
    }

    pub fn add(&self, code: &Code) -> Result<(), Error> {
        atomic::write_json(&self.path_of(&code.part, &code.digest), code)
    }

    /// The program's own code for this part, if that is the same; or else the folder's, if the user trusts it.
    pub fn find(&self, context: &Context, part: &str, digest: &str) -> Result<Code, Error> {
        code::interpreter().map_err(|lack| Error::BadInput(format!("it needs '{part}', and {lack}")))?;
        let own = context.code_of(part)?;
        if let Some(own) = own.as_ref().filter(|own| own.digest == digest) {
            return Ok(own.clone());
        }
        let path = self.path_of(part, digest);
        if !context.trusts_code {
            let state = if own.is_some() { "has changed since" } else { "is written in Python" };
            return Err(Error::BadInput(format!(
                "'{part}' {state}. Give its code with --plugin; or, if you trust who made the folder, let \
                 --trust-code run the copy in {}",
                path.display()
            )));
        }
        let stored = read(&path)?;
        if (stored.part.as_str(), stored.digest.as_str()) != (part, digest) {
            return Err(Error::BadInput(format!("{} holds other code than its name says", path.display())));
        }
        Ok(stored)
    }
}
