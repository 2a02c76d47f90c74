//! Policies and `gpsr` in real runs.

use crate::support::{
    Folder, ONE_FLOW, SMALL, assert_accounted, count, events, in_checkout, list, page_data, real,
};

/// Node 0 reaches node 1 through node 2, the group `north`, or through node 3, the group `south`.
const TWO_WAYS: &str = "duration = 20\n[mobility]\npositions = [[0, 200], [380, 200]]\n\
    [[groups]]\nname = 'north'\npositions = [[190, 300]]\n[[groups]]\nname = 'south'\npositions = [[190, 100]]\n\
    [energy]\ninitial_joules = 1000\nidle_watts = 1\n";

#[test]
fn battery_takes_the_relay_with_the_fuller_battery() {
    let folder = Folder::new();
    folder
        .write("s.toml", TWO_WAYS)
        .write("f.csv", "source,destination,start,stop,rate,bytes\n0,1,10,,4,512\n");
    for (radio, small, relay) in
        [("fast", "north", 3), ("fast", "south", 2), ("wifi", "north", 3), ("wifi", "south", 2)]
    {
        let run =
            format!("run s.toml --traffic f.csv --radio {radio} --set groups.{small}.initial_joules=40");
        let result = folder.result(&format!("{run} -p aodv+battery --trace t"));
        let relayed = events(&folder.read("t"), "forward").into_iter().filter(|line| line.1 == relay).count();
        assert!(count(&result, "delivered") == 40 && relayed >= 39, "{radio}, {small}: {relayed}");
    }
}

#[test]
fn a_policy_that_prices_every_link_at_one_hop_changes_no_result() {
    let folder = Folder::new();
    for base in ["aodv", "aodv+prm+lrcn+shortcut+repair", "aomdv", "dymo", "olsrv2", "mend", "gpsr"] {
        for radio in ["fast", "wifi"] {
            // Without batteries, `+battery` answers 1.
            let mut results = folder.results(&format!("{SMALL} --radio {radio} -p {base},{base}+battery"));
            for key in ["protocol", "parameters", "scenario"] {
                results.iter_mut().for_each(|result| _ = result[key].take());
            }
            assert_eq!(results[0], results[1], "{base} on {radio}");
        }
    }
}

#[test]
fn airtime_keeps_most_packets_on_time_on_the_highway() {
    let folder = Folder::new();
    let on_time = |seed| {
        let result = folder.result(&format!(
            "run highway --radio fast --set duration=30 -p aodv+airtime --seed {seed} --watch-loops"
        ));
        assert_accounted(&result);
        real(&result, "on_time_ratio")
    };
    assert!((on_time(1) + on_time(2)) / 2.0 > 0.8);
}

#[test]
fn specs_are_put_in_order_and_a_policy_that_is_never_asked_is_refused() {
    let folder = Folder::new();
    let result =
        folder.result(&format!("{SMALL} --radio fast -p AODV+battery+repair+airtime --set battery.weight=1"));
    assert_eq!(result["protocol"], "aodv+repair+airtime+battery");
    folder.assert_refused(&format!("{SMALL} -p zrp+battery"), "zrp would never ask the policy 'battery'");
    folder.assert_refused(&format!("{SMALL} -p aodv+airtme"), "the nearest valid specs are aodv+airtime");
    let listing = folder.succeed("protocols").stdout;
    assert!(listing.contains("Policies") && listing.contains("+battery") && listing.contains("  gpsr\n"));
    assert!(folder.succeed("protocols gpsr+battery").stdout.contains("battery.weight = 3"));
}

#[test]
fn gpsr_delivers_on_the_prm_set_up_in_the_command_and_in_a_script() {
    let folder = Folder::new();
    let result = folder.result("run prm -p gpsr --radio wifi --set duration=40");
    assert!(real(&result, "delivery_ratio") > 0.97, "{result}");
    let script = folder.execute(in_checkout("build/routemend-prm"), "--protocol=gpsr --duration=40").stdout;
    let counts = format!("sent {}, delivered {},", count(&result, "sent"), count(&result, "delivered"));
    assert!(script.starts_with(&counts), "{script}");
}

#[test]
fn the_page_and_the_dissector_know_gpsrs_beacons_and_its_perimeter_mode() {
    let folder = Folder::new();
    folder.write(
        "s.toml",
        "duration = 20\n[mobility]\npositions = [[300, 0], [300, 380], [80, 30], [110, 250]]\n",
    );
    folder.write("f.csv", ONE_FLOW).write("routemend.lua", folder.succeed("dissector").stdout);
    let result =
        folder.result("run s.toml --traffic f.csv --radio fast -p gpsr --view page.html --pcap captures");
    assert_eq!(count(&result, "delivered"), 76);
    let run = &page_data(&folder, "page.html")["runs"][0];
    assert_eq!(run["beacons"], result["control"]["gpsr_beacon"]);
    let modes: Vec<_> = list(&run["packets"][0][5]).iter().map(|hop| hop[5] == 1).collect();
    assert_eq!(modes, [true, true, false]);
    let read = folder.merge_captures();
    for filter in [
        "routemend.gpsr.beacon.position.x==300&&routemend.gpsr.beacon.position.y==380",
        "routemend.gpsr.header.perimeter.first_to==10.1.0.3&&routemend.gpsr.header.destination.y==380&&udp",
    ] {
        assert_ne!(read(&format!("-X lua_script:routemend.lua -Y {filter}")), "", "{filter}");
    }
}
