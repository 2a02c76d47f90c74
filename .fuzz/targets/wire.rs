//! Every decoder of bytes from the network.

#![no_main]

use std::net::Ipv4Addr;

use routemend_core::maintenance::{lrcn, prm, repair, shortcut};
use routemend_core::parts::rfc5444;
use routemend_core::protocols::{aodv, aomdv, dsr, dymo, gpsr, ira, mend, olsrv2, ssa, zrp};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = mend::wire::Complaint::parse(bytes);
    _ = mend::wire::parse_with_power(bytes, mend::wire::MendMessage::parse);
    let (source, destination) = (Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::new(10, 0, 0, 2));
    macro_rules! decode {
        ($($type:ty),*) => { $(let _ = std::hint::black_box(<$type>::parse(bytes));)* };
    }
    decode!(
        lrcn::wire::LrcnMessage,
        prm::wire::Watermark,
        repair::wire::RepairMessage,
        shortcut::wire::Stamp,
        shortcut::wire::Offer,
        aodv::wire::AodvMessage,
        dymo::wire::DymoMessage,
        gpsr::wire::Beacon,
        gpsr::wire::Header,
        ira::wire::IraMessage,
        mend::wire::Stamp,
        mend::wire::MendMessage,
        ssa::wire::SsaMessage,
        zrp::wire::ZrpMessage
    );
    let _ = std::hint::black_box(dsr::wire::Options::parse(source, destination, bytes));
    _ = aodv::wire::AodvMessage::parse(bytes)
        .map(|(message, _)| aomdv::wire::PathTag::parse(&message, bytes));
    for sealed in rfc5444::Packet::parse(bytes).into_iter().flat_map(|packet| packet.messages) {
        _ = sealed.relayed();
        _ = sealed.open().map(|message| {
            (olsrv2::wire::Hello::read(message.clone(), source), olsrv2::wire::Tc::read(message))
        });
    }
});
