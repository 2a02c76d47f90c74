//! `routemend dissector`: a Wireshark plug-in. The layouts in it are read off the codecs' own types.

mod layout;

use routemend_core::defence;
use routemend_core::maintenance::{lrcn, prm, repair, shortcut};
use routemend_core::protocols::{gpsr, ira, mend, source_routed, ssa, zrp};

use layout::Layout;

const READER: &str = include_str!("reader.lua");

/// Where a layout is found. Of several in one place, the first that fits the bytes is taken.
enum Place {
    Udp(u16),
    Ip(u8),
}

/// With each type go the enums inside it, which serde cannot find by itself.
fn layouts() -> Vec<(Place, Layout)> {
    use Place::{Ip, Udp};
    let watermark = || Layout::of::<prm::wire::Watermark, prm::wire::Purpose>("prm");
    vec![
        (Udp(prm::wire::ERROR_PORT), watermark()),
        (Udp(prm::wire::PORT), watermark()),
        (Udp(lrcn::wire::PORT), Layout::of::<lrcn::wire::LrcnMessage, ()>("lrcn")),
        (Udp(shortcut::wire::PORT), Layout::of::<shortcut::wire::Offer, ()>("shortcut.offer")),
        (Udp(repair::wire::PORT), Layout::of::<repair::wire::RepairMessage, ()>("repair")),
        (Udp(ira::wire::PORT), Layout::of::<ira::wire::IraMessage, ira::wire::Purpose>("ira")),
        (Udp(ssa::wire::PORT), Layout::of::<ssa::wire::SsaMessage, ()>("ssa")),
        (Udp(zrp::wire::PORT), Layout::of::<zrp::wire::ZrpMessage, zrp::wire::News>("zrp")),
        (
            Udp(mend::wire::PORT),
            Layout::of::<mend::wire::MendMessage, mend::wire::Manner>("mend")
                .with_variant::<mend::wire::Complaint>(mend::wire::Complaint::TYPE, "complaint")
                .with_last_byte("power"),
        ),
        (Udp(gpsr::wire::PORT), Layout::of::<gpsr::wire::Beacon, ()>("gpsr.beacon")),
        (Udp(defence::PORT), Layout::of::<defence::WatchdogMessage, ()>("watchdog")),
        (Ip(gpsr::wire::IP_PROTOCOL), Layout::of::<gpsr::wire::Header, ()>("gpsr.header")),
        (Ip(shortcut::wire::HEADER.ip_protocol), Layout::of::<shortcut::wire::Stamp, ()>("shortcut.stamp")),
        (
            Ip(mend::wire::IP_PROTOCOL),
            Layout::of::<mend::wire::Stamp, ()>("mend.stamp").with_last_byte("power"),
        ),
        (Ip(zrp::wire::IP_PROTOCOL), Layout::of::<source_routed::Header, ()>("zrp.header")),
    ]
}

pub fn plug_in() -> String {
    let entry = |(place, layout): (Place, Layout)| match place {
        Place::Udp(port) => format!("    {{ udp = {port}, layout = {layout} }},\n"),
        Place::Ip(protocol) => format!("    {{ ip = {protocol}, layout = {layout} }},\n"),
    };
    let entries: String = layouts().into_iter().map(entry).collect();
    let bound = Layout::of::<routemend_core::parts::Label, ()>("dsr.bound");
    READER
        .replace("local PLACES = {}", &format!("local PLACES = {{\n{entries}}}"))
        .replace("local PATH_BOUND = {}", &format!("local PATH_BOUND = {bound}"))
}
