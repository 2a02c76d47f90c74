//! ns-2's agents and applications, with their settings.

use crate::inputs::{Load, Timing, number, shown, whole};
use crate::scenario::{MAX_SECONDS, MAX_UDP_PAYLOAD, PACKET_RATES, PARETO_SHAPES, PERIOD_SECONDS};

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Udp,
    Tcp,
    Sink,
    Cbr,
    Exponential,
    Pareto,
    Ftp,
}

impl Class {
    pub const SENDERS: &[Self] = &[Self::Udp, Self::Tcp];
    pub const AGENTS: &[Self] = &[Self::Udp, Self::Tcp, Self::Sink];
    pub const APPLICATIONS: &[Self] = &[Self::Cbr, Self::Exponential, Self::Pareto, Self::Ftp];

    pub fn named(name: &str) -> Result<Self, String> {
        match name.trim_start_matches("agent/").trim_start_matches("application/") {
            "udp" => Ok(Self::Udp),
            "tcp" | "tcp/reno" | "tcp/newreno" | "tcp/sack1" => Ok(Self::Tcp),
            "null" | "lossmonitor" | "tcpsink" | "tcpsink/delack" | "tcpsink/sack1" => Ok(Self::Sink),
            "traffic/cbr" => Ok(Self::Cbr),
            "traffic/exponential" => Ok(Self::Exponential),
            "traffic/pareto" => Ok(Self::Pareto),
            "ftp" => Ok(Self::Ftp),
            _ => Err(format!(
                "'{}' is not supported; CBR, Exponential and Pareto over UDP are, and FTP over TCP",
                shown(name)
            )),
        }
    }
}

pub struct Object {
    pub class: Class,
    pub node: Option<u32>,
    /// An agent's sink, or an application's agent.
    pub peer: Option<usize>,
    bytes: u32,
    bits_a_second: f64,
    is_jittered: bool,
    max_packets: u64,
    window: u32,
    burst_seconds: f64,
    idle_seconds: f64,
    shape: f64,
}

/// `448Kb`, `1Mb`, `64kB`: a capital B means bytes.
fn bits_a_second(text: &str) -> Result<f64, String> {
    let (text, unit) = text.strip_suffix('B').map_or((text.trim_end_matches('b'), 1.0), |rest| (rest, 8.0));
    let prefixes = [(['k', 'K'], 1e3), (['m', 'M'], 1e6), (['g', 'G'], 1e9)];
    let prefixed = prefixes.iter().find_map(|&(letters, scale)| Some((text.strip_suffix(letters)?, scale)));
    let (digits, scale) = prefixed.unwrap_or((text, 1.0));
    Ok(number("rate_", digits, 1e-6..=1e12)? * scale * unit)
}

/// `0.3`, `0.3s` or `300ms`.
fn span(name: &str, text: &str) -> Result<f64, String> {
    let text = text.strip_suffix('s').unwrap_or(text);
    let prefixes = [('m', 1e-3), ('u', 1e-6), ('n', 1e-9)];
    let prefixed = prefixes.iter().find_map(|&(letter, scale)| Some((text.strip_suffix(letter)?, scale)));
    let (digits, scale) = prefixed.unwrap_or((text, 1.0));
    Ok(number(name, digits, 0.0..=MAX_SECONDS / scale)? * scale)
}

impl Object {
    /// With ns-2's defaults.
    pub fn new(class: Class) -> Self {
        Self {
            class,
            node: None,
            peer: None,
            bytes: if Class::AGENTS.contains(&class) { 1000 } else { 210 },
            bits_a_second: if class == Class::Cbr { 448e3 } else { 64e3 },
            is_jittered: false,
            max_packets: u64::MAX,
            window: 20,
            burst_seconds: 0.5,
            idle_seconds: 0.5,
            shape: 1.5,
        }
    }

    /// `value` is in the file's letter case. Returns false for a setting that ns-2 would not read either.
    pub fn set(&mut self, name: &str, variable: &str, value: &str) -> Result<bool, String> {
        use Class::{Cbr, Exponential, Ftp, Pareto, Sink, Tcp, Udp};
        let lower_case = value.to_ascii_lowercase();
        match (self.class, variable) {
            (Cbr | Exponential | Pareto | Udp | Tcp, "packetsize_" | "packet_size_") => {
                self.bytes = whole("packetSize_", value, 1..=MAX_UDP_PAYLOAD)?;
            }
            // As in ns-2 it becomes a rate at once, which a later packetSize_ keeps.
            (Cbr, "interval_") => {
                self.bits_a_second =
                    8.0 * f64::from(self.bytes) / number("interval_", value, 1e-9..=MAX_SECONDS)?;
            }
            (Cbr | Exponential | Pareto, "rate_") => self.bits_a_second = bits_a_second(value)?,
            (Cbr, "random_") => {
                self.is_jittered = lower_case
                    .parse()
                    .or_else(|_| whole("random_", value, 0..=u32::MAX).map(|set| set > 0))?;
            }
            (Cbr, "maxpkts_") => self.max_packets = number("maxpkts_", value, 0.0..=1e18)? as u64,
            (Exponential | Pareto, "burst_time_") => self.burst_seconds = span(variable, &lower_case)?,
            (Exponential | Pareto, "idle_time_") => self.idle_seconds = span(variable, &lower_case)?,
            (Pareto, "shape_") => self.shape = number(variable, value, PARETO_SHAPES)?,
            (Tcp, "window_") => self.window = whole("window_", value, 1..=10_000)?,
            // These only colour a flow in nam.
            (_, "fid_" | "class_") => {}
            // Tcl sets any variable. An application reads only those above, and an agent has no timing of its own.
            (Cbr | Exponential | Pareto | Ftp, _)
            | (_, "type_" | "interval_" | "rate_" | "random_" | "maxpkts_")
                if (self.class, variable) != (Sink, "interval_") =>
            {
                return Ok(false);
            }
            _ => return Err(format!("the setting {} is not supported on {}", shown(variable), shown(name))),
        }
        Ok(true)
    }

    /// Of an application on this agent.
    pub fn load(&self, agent: &Self) -> Result<(Load, Option<Timing>), String> {
        let Self { bytes, is_jittered, max_packets, .. } = *self;
        let peak = self.bits_a_second / (8.0 * f64::from(bytes));
        let (rate, timing) = match (self.class, agent.class) {
            (Class::Cbr, Class::Udp) => (peak, None),
            (Class::Exponential | Class::Pareto, Class::Udp) => self.on_and_off(peak),
            (Class::Ftp, Class::Tcp) => {
                return Ok((Load::Tcp { segment_bytes: agent.bytes, window: agent.window }, None));
            }
            _ => {
                return Err(
                    "only CBR, Exponential and Pareto over UDP, and FTP over TCP, are supported".to_owned()
                );
            }
        };
        number("the flow's packets a second", &rate.to_string(), PACKET_RATES)?;
        Ok((Load::Udp { rate, bytes, datagram_bytes: agent.bytes, is_jittered, max_packets }, timing))
    }

    /// The mean rate, and the timing. In ns-2 a burst has at least one packet, so a burst time of 0 is Poisson's.
    fn on_and_off(&self, peak: f64) -> (f64, Option<Timing>) {
        let (on, off) = (self.burst_seconds.max(1.0 / peak), self.idle_seconds);
        let timing = match self.class {
            _ if on + off < *PERIOD_SECONDS.start() || off == 0.0 => Timing::Steady,
            Class::Exponential if on > self.burst_seconds => Timing::Poisson,
            class => Timing::OnOff { on, off, shape: (class == Class::Pareto).then_some(self.shape) },
        };
        (peak * on / (on + off), Some(timing))
    }
}
