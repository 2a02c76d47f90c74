//! What a run does only for speed.

use serde_json::Value;

use crate::support::{Folder, LINE, SMALL, real};

const PROTOCOLS: [&str; 5] = ["aodv", "mend", "dsr", "oracle", "ns3-aodv"];

/// With the shortcuts and without: the result, and the trace. The radio has a queue disc.
fn both_ways(protocol: &str, load: &str) -> [(Value, String); 2] {
    let folder = Folder::new();
    let radio = "--radio fast --set radio.standard=a --set radio.rate=6 --set radio.range=250";
    ["", "ROUTEMEND_NO_SHORTCUTS=1"].map(|setting| {
        let outcome =
            folder.shell(&format!("{setting} $R {SMALL} {radio} {load} -p {protocol} --json --trace t"));
        (outcome.stdout.parse().expect(&outcome.stderr), folder.read("t"))
    })
}

#[test]
fn they_change_nothing_while_the_devices_have_room() {
    for protocol in PROTOCOLS {
        let [quick, plain] =
            both_ways(protocol, "--set traffic.rate=150 --set traffic.tcp_flows=1 --set duration=15");
        assert!(quick == plain && quick.0["drops"].get("queue_disc").is_none(), "{protocol}");
    }
}

#[test]
fn a_full_device_gets_its_queue_disc_back() {
    let [(quick, _), (plain, _)] = both_ways("oracle", "--set traffic.rate=1500 --set duration=12");
    for (one, other, key) in [(&quick, &plain, "delivered"), (&quick["drops"], &plain["drops"], "queue_disc")]
    {
        assert!(
            (real(one, key) / real(other, key) - 1.0).abs() < 0.05,
            "{key}: {} and {}",
            one[key],
            other[key]
        );
    }
}

#[test]
fn ns3s_rarer_modules_are_loaded_only_for_netanim() {
    let folder = Folder::new();
    let loads = |options| {
        let script =
            format!("LD_DEBUG=files $R run s.toml -p aodv {options} 2>&1 | grep -c 'netanim.*\\.so'");
        folder.write("s.toml", LINE).shell(&script).stdout != "0\n"
    };
    assert_eq!([loads(""), loads("--netanim a.xml")], [false, true]);
}
