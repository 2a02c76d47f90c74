//! A relay forwards along an established route without allocating.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use routemend_core::router::{Arrival, Frame, Input, Output, Packet, Spec};

use routemend_core::testing as network;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: it hands every call to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn next_hop_protocols_allocate_nothing_to_forward() {
    let mut allocating = Vec::new();
    for spec in Spec::all().iter().map(Spec::to_string) {
        let mut network = network::Network::new(&spec, "sabd", &[]);
        network.tos = 0x20;
        network.run(5.0);
        network.stream('s', 'd', 20);
        let (now, packet) = (network.now, network.last_sent[&'s'].clone());
        let frame = Frame { interface: 1, sender: Some(network::address('s')), signal_dbm: Some(-44.0) };
        let mut relay = network.routers.remove(&'a').unwrap();
        let before = ALLOCATIONS.get();
        for id in 1000..1100 {
            relay.handle(now, Input::Data(Packet { id, ..packet.clone() }, Arrival::Received(frame)));
            let forwards =
                std::iter::from_fn(|| relay.poll()).filter(|output| matches!(output, Output::Forward(..)));
            assert_eq!(forwards.count(), 1, "{spec}");
        }
        allocating.extend((ALLOCATIONS.get() > before).then_some(spec));
    }
    // A source route is decoded into a list.
    let source_routed = Spec::all().into_iter().filter(|spec| ["dsr", "zrp"].contains(&spec.base.name));
    let allowed: Vec<_> = source_routed.map(|spec| spec.to_string()).collect();
    assert!(
        allocating.contains(&"dsr".to_owned()) && allocating.iter().all(|spec| allowed.contains(spec)),
        "{allocating:?}"
    );
}
