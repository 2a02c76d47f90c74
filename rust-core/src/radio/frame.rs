//! Frames, and the timing of the DSSS physical layer with its long preamble.

use super::Nanos;

const MICROSECOND: Nanos = 1000;
pub const SLOT: Nanos = 20 * MICROSECOND;
pub const SIFS: Nanos = 10 * MICROSECOND;
pub const DIFS: Nanos = SIFS + 2 * SLOT;
/// What EIFS adds to DIFS: room for the ACK of a frame that could not be decoded.
pub const EIFS_EXTRA: Nanos = SIFS + Rate::OneMbps.airtime(ACK_BYTES);
/// How long a frame goes unnoticed. Stations that start within it collide.
pub const DETECTION: Nanos = 4 * MICROSECOND;
pub const PREAMBLE: Nanos = 144 * MICROSECOND;
/// The preamble, and the PLCP header at 1 Mb/s.
pub const PLCP: Nanos = PREAMBLE + 48 * MICROSECOND;
/// From the end of a frame until its answer's PLCP header must have arrived.
pub const ANSWER_TIMEOUT: Nanos = SIFS + SLOT + PLCP;

/// The MAC header, LLC/SNAP and the checksum.
pub const DATA_OVERHEAD_BYTES: u32 = 24 + 8 + 4;
pub const RTS_BYTES: u32 = 20;
/// A CTS is as long.
pub const ACK_BYTES: u32 = 14;

/// In place of a station's number.
pub const BROADCAST: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    OneMbps,
    TwoMbps,
}

impl Rate {
    pub const fn bit_time(self) -> Nanos {
        match self {
            Self::OneMbps => MICROSECOND,
            Self::TwoMbps => MICROSECOND / 2,
        }
    }

    pub const fn airtime(self, bytes: u32) -> Nanos {
        PLCP + 8 * bytes as Nanos * self.bit_time()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameKind {
    Data,
    Rts,
    Cts,
    Ack,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub kind: FrameKind,
    pub from: u32,
    pub to: u32,
    pub rate: Rate,
    pub bytes: u32,
    /// How long after its end the exchange still needs the medium.
    pub reserves: Nanos,
    /// These three describe the packet that the exchange is about.
    pub handle: u64,
    pub sequence: u16,
    pub is_retry: bool,
}

impl Frame {
    pub fn airtime(&self) -> Nanos {
        self.rate.airtime(self.bytes)
    }

    /// The RTS that goes before this data frame.
    pub fn rts(self) -> Self {
        let rate = Rate::OneMbps;
        let reserves = 2 * SIFS + rate.airtime(ACK_BYTES) + self.airtime() + self.reserves;
        Self { kind: FrameKind::Rts, rate, bytes: RTS_BYTES, reserves, is_retry: false, ..self }
    }

    /// The CTS for an RTS, or the ACK for data, at the same rate.
    pub fn answer(self) -> Self {
        let kind = if self.kind == FrameKind::Rts { FrameKind::Cts } else { FrameKind::Ack };
        let reserves = self.reserves - SIFS - self.rate.airtime(ACK_BYTES);
        Self { kind, from: self.to, to: self.from, bytes: ACK_BYTES, reserves, is_retry: false, ..self }
    }
}
