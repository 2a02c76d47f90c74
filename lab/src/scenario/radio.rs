//! A scenario's radio, and the rates that each standard has.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::values::name_of;

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Radio {
    pub model: RadioModel,
    pub rts: bool,
    pub fading: f64,
    /// None for the papers' radio.
    pub standard: Option<Standard>,
    pub rate: Option<Rate>,
    pub broadcast_rate: Option<Rate>,
    pub loss: Option<Loss>,
    pub power: Option<f64>,
    pub range: Option<f64>,
    pub shadowing: Option<f64>,
    pub shadowing_distance: Option<f64>,
    pub power_spread: Option<f64>,
    /// A file, or [`BLOCKS`].
    pub buildings: Option<PathBuf>,
    pub buildings_digest: Option<String>,
    pub wall_loss: Option<f64>,
    pub indoor_loss: Option<f64>,
}

/// In place of a file of buildings: one in each block of a Manhattan grid.
pub const BLOCKS: &str = "blocks";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RadioModel {
    /// ns-3's WifiPhy
    #[default]
    Wifi,
    /// 802.11b, a, g or p, simulated many times faster
    Fast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Standard {
    #[value(alias = "802.11b", alias = "80211b")]
    B,
    #[value(alias = "802.11a", alias = "80211a")]
    A,
    #[value(alias = "802.11g", alias = "80211g")]
    G,
    #[value(alias = "802.11p", alias = "80211p")]
    P,
    #[value(alias = "802.11n", alias = "80211n")]
    N,
    #[value(alias = "802.11ac", alias = "80211ac")]
    Ac,
    #[value(alias = "802.11ax", alias = "80211ax")]
    Ax,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Loss {
    LogDistance,
    Friis,
    TwoRay,
    Disc,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Rate {
    Mbps(f64),
    /// A mode of ns-3, or one of the words below.
    Named(String),
}

const IDEAL: &str = "ideal";
const MINSTREL: &str = "minstrel";
/// For broadcasts: whatever data uses.
const DATA: &str = "data";
const PAPERS_MBPS: f64 = 2.0;
/// Further streams take all three.
const STREAMS: [&str; 3] = [
    "ns3::WifiPhy::Antennas",
    "ns3::WifiPhy::MaxSupportedTxSpatialStreams",
    "ns3::WifiPhy::MaxSupportedRxSpatialStreams",
];
const CHANNEL: &str = "ns3::WifiPhy::ChannelSettings";

/// A scenario's `[ns3]`.
type Attributes = BTreeMap<String, String>;

/// How the rate of a unicast is chosen.
#[derive(Clone, Debug, PartialEq)]
pub enum RateChoice {
    Fixed(String),
    Ideal,
    Minstrel,
}

/// ns-3's name for it, and its Mb/s with one stream at ns-3's default width and guard interval.
type Mode = (String, f64);

const DSSS: [f64; 4] = [1.0, 2.0, 5.5, 11.0];
const OFDM: [f64; 8] = [6.0, 9.0, 12.0, 18.0, 24.0, 36.0, 48.0, 54.0];
const HT: [f64; 8] = [6.5, 13.0, 19.5, 26.0, 39.0, 52.0, 58.5, 65.0];
const VHT: [f64; 10] = [29.3, 58.5, 87.8, 117.0, 175.5, 234.0, 263.3, 292.5, 351.0, 390.0];
const HE: [f64; 12] = [30.6, 61.3, 91.9, 122.5, 183.8, 245.0, 275.6, 306.3, 367.5, 408.3, 459.4, 510.4];

impl Standard {
    pub fn has_mcs(self) -> bool {
        matches!(self, Self::N | Self::Ac | Self::Ax)
    }

    /// On a longer link an ACK comes too late: its sender allows one slot for the way there and back.
    pub fn longest_link_metres(self) -> f64 {
        const LIGHT_METRES_A_MICROSECOND: f64 = 300.0;
        let slot_microseconds = match self {
            Self::A | Self::Ac | Self::Ax => 9.0,
            Self::P => 13.0,
            Self::B | Self::G | Self::N => 20.0,
        };
        slot_microseconds * LIGHT_METRES_A_MICROSECOND / 2.0
    }

    /// Those from before 802.11n, in the band that ns-3 gives the standard; the slowest first.
    fn legacy_modes(self) -> Vec<Mode> {
        let named = |prefix: &str, rates: &[f64], suffix: &str| -> Vec<Mode> {
            let mode = |&mbps: &f64| (format!("{prefix}Rate{mbps}Mbps{suffix}").replace('.', "_"), mbps);
            rates.iter().map(mode).collect()
        };
        match self {
            Self::B => named("Dsss", &DSSS, ""),
            Self::G | Self::N => [named("Dsss", &DSSS, ""), named("ErpOfdm", &OFDM, "")].concat(),
            Self::A | Self::Ac | Self::Ax => named("Ofdm", &OFDM, ""),
            Self::P => named("Ofdm", &OFDM.map(|mbps| mbps / 2.0), "BW10MHz"),
        }
    }

    fn data_modes(self, streams: usize) -> Vec<Mode> {
        let (family, rates): (&str, Vec<f64>) = match self {
            // Only here does the MCS also name the number of streams.
            Self::N => {
                ("Ht", (1..=streams.min(4)).flat_map(|count| HT.map(|mbps| mbps * count as f64)).collect())
            }
            Self::Ac => ("Vht", VHT.into()),
            Self::Ax => ("He", HE.into()),
            _ => return self.legacy_modes(),
        };
        rates.into_iter().enumerate().map(|(index, mbps)| (format!("{family}Mcs{index}"), mbps)).collect()
    }
}

impl Loss {
    /// The class in ns-3.
    pub fn class(self) -> &'static str {
        match self {
            Self::LogDistance => "LogDistancePropagationLossModel",
            Self::Friis => "FriisPropagationLossModel",
            Self::TwoRay => "TwoRayGroundPropagationLossModel",
            Self::Disc => "RangePropagationLossModel",
        }
    }
}

impl fmt::Display for RadioModel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&name_of(self))
    }
}

impl fmt::Display for Standard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&name_of(self))
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Mbps(mbps) => write!(f, "{mbps}"),
            Self::Named(name) => write!(f, "\"{name:.60}\""),
        }
    }
}

impl Rate {
    fn is(&self, name: &str) -> bool {
        matches!(self, Self::Named(own) if own.eq_ignore_ascii_case(name))
    }

    fn find_in(&self, modes: Vec<Mode>) -> Option<String> {
        // People write 29.25 and 29.3 for one rate.
        let is_near = |mbps: f64| matches!(self, Self::Mbps(own) if (own - mbps).abs() < 0.06);
        modes.into_iter().find(|(name, mbps)| self.is(name) || is_near(*mbps)).map(|(name, _)| name)
    }
}

impl Radio {
    pub fn standard_or_b(&self) -> Standard {
        self.standard.unwrap_or(Standard::B)
    }

    pub fn loss_model(&self) -> Loss {
        self.loss.unwrap_or(if self.standard.is_some() { Loss::LogDistance } else { Loss::TwoRay })
    }

    pub fn has_blocks(&self) -> bool {
        self.buildings.as_deref() == Some(Path::new(BLOCKS))
    }

    /// Whether it is the papers' radio with no fading, and no key but `model` and `rts` changed.
    pub fn is_plain(&self) -> bool {
        let Self { model, rts, wall_loss, indoor_loss, .. } = *self;
        *self == Self { model, rts, wall_loss, indoor_loss, ..Self::default() }
    }

    /// For a settled radio.
    pub fn rate_choice(&self) -> RateChoice {
        let default =
            if self.standard.is_some() { Rate::Named(IDEAL.to_owned()) } else { Rate::Mbps(PAPERS_MBPS) };
        let rate = self.rate.as_ref().unwrap_or(&default);
        match rate.find_in(self.standard_or_b().data_modes(usize::MAX)) {
            Some(mode) => RateChoice::Fixed(mode),
            None if rate.is(MINSTREL) => RateChoice::Minstrel,
            None => RateChoice::Ideal,
        }
    }

    /// The class in ns-3 that chooses the rates of a settled radio.
    pub fn manager_class(&self) -> &'static str {
        match self.rate_choice() {
            RateChoice::Fixed(_) => "ConstantRateWifiManager",
            RateChoice::Ideal => "IdealWifiManager",
            RateChoice::Minstrel if self.standard_or_b().has_mcs() => "MinstrelHtWifiManager",
            RateChoice::Minstrel => "MinstrelWifiManager",
        }
    }

    /// The slowest first.
    fn broadcast_modes(&self, ns3: &Attributes) -> Vec<Mode> {
        let standard = self.standard_or_b();
        let of_the_band = match ns3.get(CHANNEL).filter(|_| standard.has_mcs()) {
            Some(channel) if channel.contains("BAND_2_4GHZ") => Standard::G,
            Some(channel) if channel.contains("GHZ") => Standard::A,
            _ => standard,
        };
        let newer = if standard.has_mcs() { standard.data_modes(1) } else { Vec::new() };
        [of_the_band.legacy_modes(), newer].concat()
    }

    /// For a settled radio. Left out, it is the band's slowest, as in ns-3.
    pub fn broadcast_mode(&self, ns3: &Attributes) -> String {
        let standard = self.standard_or_b();
        match (&self.broadcast_rate, self.rate_choice()) {
            (Some(rate), RateChoice::Fixed(mode)) if rate.is(DATA) => Some(mode),
            (Some(rate), _) if rate.is(DATA) => Some(standard.data_modes(1).swap_remove(0).0),
            (rate, _) => rate.as_ref().and_then(|rate| rate.find_in(self.broadcast_modes(ns3))),
        }
        .unwrap_or_else(|| self.broadcast_modes(ns3).swap_remove(0).0)
    }

    /// Checks the keys against one another, and spells the rates as ns-3 does.
    pub(super) fn settle(&mut self, ns3: &Attributes) -> Result<(), String> {
        if self.power.is_some() && self.range.is_some() {
            return Err("give radio.power or radio.range, not both".to_owned());
        }
        let streams = STREAMS.map(|name| ns3.get(name).and_then(|count| count.parse().ok()).unwrap_or(1));
        let data_modes = self.standard_or_b().data_modes(streams.into_iter().min().unwrap_or(1));
        self.rate = self.settle_rate("radio.rate", &self.rate, data_modes, &[IDEAL, MINSTREL])?;
        self.broadcast_rate = self.settle_rate(
            "radio.broadcast_rate",
            &self.broadcast_rate,
            self.broadcast_modes(ns3),
            &[DATA],
        )?;
        if self.rts && self.standard == Some(Standard::P) && self.rate_choice() == RateChoice::Ideal {
            return Err("radio.rts needs another radio.rate than \"ideal\" on radio.standard \"p\": ns-3's ideal manager \
                        sends RTS 20 MHz wide, which no 10 MHz radio hears"
                .to_owned());
        }
        let beyond_the_fast_radio = match self.standard {
            Some(standard) if standard.has_mcs() => Some(format!("radio.standard \"{standard}\"")),
            _ => (self.rate_choice() == RateChoice::Minstrel).then(|| format!("radio.rate \"{MINSTREL}\"")),
        };
        match beyond_the_fast_radio.filter(|_| self.model == RadioModel::Fast) {
            Some(key) => Err(format!(
                "radio.model \"fast\" cannot model {key}: it has b, a, g and p, at a fixed or the ideal rate; use --radio wifi"
            )),
            None => Ok(()),
        }
    }

    fn settle_rate(
        &self,
        key: &str,
        rate: &Option<Rate>,
        modes: Vec<Mode>,
        words: &[&str],
    ) -> Result<Option<Rate>, String> {
        let Some(rate) = rate else { return Ok(None) };
        let word = words.iter().find(|word| rate.is(word)).map(|&word| word.to_owned());
        if let Some(name) = word.or_else(|| rate.find_in(modes.clone())) {
            return Ok(Some(if let Rate::Named(_) = rate { Rate::Named(name) } else { rate.clone() }));
        }
        let owner = self.standard.map_or_else(
            || "without radio.standard the radio is 802.11b, which".to_owned(),
            |standard| format!("radio.standard \"{standard}\""),
        );
        let rates: Vec<String> = modes.iter().map(|(_, mbps)| mbps.to_string()).collect();
        Err(format!(
            "{key} is {rate}, but {owner} has {} Mb/s (\"{}\" to \"{}\"), or \"{}\"",
            rates.join(", "),
            modes[0].0,
            modes[modes.len() - 1].0,
            words.join("\" or \"")
        ))
    }

    /// Whether it is the papers' radio as the fast radio has it built in. Any other is read from ns-3's Wi-Fi.
    pub fn is_built_in(&self) -> bool {
        let is_slow = |mode: &str| matches!(mode, "DsssRate1Mbps" | "DsssRate2Mbps");
        self.model == RadioModel::Fast
            && self.standard.is_none()
            && matches!(self.rate_choice(), RateChoice::Fixed(mode) if is_slow(&mode))
            && is_slow(&self.broadcast_mode(&Attributes::new()))
            && self.loss_model() == Loss::TwoRay
            && self.buildings.is_none()
            && [self.shadowing, self.power_spread].iter().all(|db| db.is_none_or(|db| db == 0.0))
    }
}
