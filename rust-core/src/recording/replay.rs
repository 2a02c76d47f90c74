//! Reading a recording.

use serde::Deserialize;

use super::{Entry, FORMAT, Header, MAGIC, checksum, config};
use crate::Time;
use crate::register::Variant;
use crate::router::own_state::Reading;
use crate::router::{Input, Output, Parameters, Router};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("this is not a routemend recording")]
    Foreign,
    #[error("the recording has format {0}, and this routemend reads format {FORMAT}")]
    Format(u32),
    #[error("the recording is cut short or damaged")]
    Damaged,
    #[error("the recording is of another routemend: {0}")]
    Unknown(String),
}

/// One input, and what it led to when it was recorded.
#[derive(Clone, Debug)]
pub struct Step<'a> {
    pub time: Time,
    pub input: Input<'a>,
    /// Those since the input before.
    readings: Vec<(Time, Reading)>,
    checksum: Option<u32>,
}

impl Step<'_> {
    /// Hands the router the input, and first any readings of its own state that came before it.
    pub fn replay(&self, router: &mut Router) {
        self.readings.iter().for_each(|&(time, reading)| router.sense(time, reading));
        router.handle(self.time, self.input.clone());
    }

    pub fn led_to(&self, outputs: &[Output]) -> bool {
        checksum(outputs.iter()) == self.checksum
    }
}

pub struct Recording<'a> {
    pub header: Header,
    spec: Variant,
    parameters: Parameters,
    entries: &'a [u8],
}

fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T, Error> {
    let (value, used) =
        bincode::serde::borrow_decode_from_slice(bytes, config()).map_err(|_| Error::Damaged)?;
    *bytes = &bytes[used..];
    Ok(value)
}

impl<'a> Recording<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self, Error> {
        let is_start_of_magic = !file.is_empty() && MAGIC.starts_with(file);
        let rest = file.strip_prefix(MAGIC).ok_or(if is_start_of_magic {
            Error::Damaged
        } else {
            Error::Foreign
        })?;
        let (&format, rest) = rest.split_first_chunk().ok_or(Error::Damaged)?;
        if u32::from_le_bytes(format) != FORMAT {
            return Err(Error::Format(u32::from_le_bytes(format)));
        }
        let (mut entries, &sum) = rest.split_last_chunk().ok_or(Error::Damaged)?;
        // A fuzzer could not guess it.
        if crc32fast::hash(&file[..file.len() - sum.len()]).to_le_bytes() != sum && !cfg!(fuzzing) {
            return Err(Error::Damaged);
        }
        let header: Header = take(&mut entries)?;
        let spec = header.spec.parse::<Variant>().map_err(|error| Error::Unknown(error.to_string()))?;
        let mut parameters = Parameters::default();
        for (key, value) in &header.parameters {
            parameters.set(key, *value).map_err(|error| Error::Unknown(error.to_string()))?;
        }
        Ok(Self { header, spec, parameters, entries })
    }

    /// As it was before its first input.
    pub fn router(&self) -> Router {
        self.spec.router(&self.parameters, self.header.seed)
    }

    /// Ends after the first error.
    pub fn steps(&self) -> impl Iterator<Item = Result<Step<'a>, Error>> + use<'a> {
        let (mut entries, mut nanoseconds) = (self.entries, 0i64);
        let mut next = Some(take::<Entry>(&mut entries));
        let mut advance = move |later| {
            nanoseconds = nanoseconds.checked_add_unsigned(later).ok_or(Error::Damaged)?;
            Ok(Time::from_nanos(nanoseconds.cast_unsigned()))
        };
        let mut read_step = move |mut entry: Result<Entry<'a>, Error>| {
            let mut readings = Vec::new();
            loop {
                match entry? {
                    Entry::End if entries.is_empty() => return Ok(None),
                    Entry::Reading { nanoseconds_later, reading } => {
                        readings.push((advance(nanoseconds_later)?, reading))
                    }
                    Entry::Input { nanoseconds_later, input } => {
                        let time = advance(nanoseconds_later)?;
                        let (checksum, following) = match take(&mut entries) {
                            Ok(Entry::Outputs(checksum)) => (Some(checksum), take(&mut entries)),
                            other => (None, other),
                        };
                        return Ok(Some((Step { time, input, readings, checksum }, following)));
                    }
                    _ => return Err(Error::Damaged),
                }
                entry = take(&mut entries);
            }
        };
        std::iter::from_fn(move || {
            let read = read_step(next.take()?).transpose()?;
            Some(read.map(|(step, following)| {
                next = Some(following);
                step
            }))
        })
    }
}
