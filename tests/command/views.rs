//! `run --view`, `view` and `EnableTrace`, as far as the page's data. `viewer/test/` takes it from there.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;

use serde_json::{Value, json};

use crate::support::{Folder, LINE, SMALL, count, events, in_checkout, list, page_data, real};

fn name_of(fields: &std::collections::HashMap<String, String>) -> (u64, u64) {
    (fields["flow"].parse().unwrap(), fields["seq"].parse().unwrap())
}

/// The nodes that each packet reached, by its flow and number.
fn arrivals(run: &Value) -> BTreeMap<(u64, u64), Vec<u64>> {
    let reached = |packet: &Value| {
        let mut hops: Vec<_> = list(&packet[5]).iter().filter(|hop| !hop[3].is_null()).collect();
        hops.sort_by_key(|hop| hop[3].as_u64());
        hops.iter().map(|hop| hop[1].as_u64().unwrap()).collect()
    };
    let name = |packet: &Value| (packet[0].as_u64().unwrap(), packet[1].as_u64().unwrap());
    list(&run["packets"]).iter().map(|packet| (name(packet), reached(packet))).collect()
}

#[test]
fn the_counts_are_the_results_and_the_paths_are_the_traces() {
    let folder = Folder::new();
    let harsh = "--set radio.fading=2 --set faults.selfish=1 --set faults.failures=1 --set traffic.echo=true";
    for (radio, protocols) in [("fast", "aodv,mend,dsr,olsrv2,oracle"), ("wifi", "aodv+prm,ns3-aodv,ns3-dsr")]
    {
        let run = format!("{SMALL} {harsh} --radio {radio} -p {protocols}");
        let results = folder.results(&format!("{run} --view v.html --trace t"));
        let page = page_data(&folder, "v.html");
        assert_eq!(list(&page["runs"]).len(), results.len());
        for (shown, result) in list(&page["runs"]).iter().zip(&results) {
            let counts = json!({
                "sent": result["sent"],
                "delivered": result["delivered"],
                "onTime": (real(result, "on_time_ratio") * real(result, "sent")).round() as u64,
                "lost": count(result, "sent") - count(result, "delivered") - count(result, "in_flight"),
                "inFlight": result["in_flight"],
            });
            assert_eq!(shown["counts"], counts);
            assert_eq!(
                [&shown["name"], &shown["losses"], &shown["control"]],
                [&result["protocol"], &result["drops"], &result["control_packets"]]
            );

            let trace = folder.read(&format!("t-{}", result["protocol"].as_str().unwrap()));
            let mut traced: BTreeMap<_, _> =
                events(&trace, "send").iter().map(|sent| (name_of(&sent.2), Vec::new())).collect();
            for (_, node, fields) in events(&trace, "receive") {
                let reached = traced.get_mut(&name_of(&fields)).unwrap();
                reached.push(node);
            }
            // A copy that arrives where the packet already is makes no hop.
            let mut on_the_page = arrivals(shown);
            traced.values_mut().chain(on_the_page.values_mut()).for_each(Vec::dedup);
            assert!(on_the_page == traced, "{}", shown["name"]);
        }
    }
}

#[test]
fn viewing_changes_no_result_and_view_gives_the_same_data() {
    let folder = Folder::new();
    let run = format!("{SMALL} --radio fast -p aodv,mend");
    assert_eq!(folder.results(&format!("{run} --view a.html")), folder.results(&format!("{run} --trace t")));
    folder.succeed("view t-aodv t-mend --out b.html");
    assert_eq!(page_data(&folder, "a.html"), page_data(&folder, "b.html"));
    assert_eq!(folder.list("."), ["a.html", "b.html", "t-aodv", "t-mend"]);
}

fn trace_of_a_line(folder: &Folder) -> String {
    folder.write("s.toml", LINE).succeed("run s.toml -p aodv --trace t");
    folder.read("t")
}

#[test]
fn a_cut_foreign_or_newer_trace_is_refused_and_no_file_is_lost() {
    let folder = Folder::new();
    let whole = trace_of_a_line(&folder);
    let without =
        |event: &str| whole.lines().filter(|line| !line.contains(event)).collect::<Vec<_>>().join("\n");
    let cases = [
        (whole[..whole.len() / 2].to_owned(), "cut short"),
        (whole[..whole.len() - 3].to_owned(), "cut short"),
        (without(" end "), "bad: the trace is cut short"),
        (without(" begin "), "does not start with its `begin` line"),
        (without(" send "), "are lines missing?"),
        (whole.replace("format=2", "format=3"), "has format 3, and this routemend reads up to format 2"),
        (whole.replacen("x=200", "x=two", 1), "bad, line 2: x cannot be 'two.000000'"),
        (whole.replacen("0.750000000", "0.1", 1), "the time goes back"),
        (whole.repeat(2), "the time goes back"),
        ("t 1.0 /NodeList/0/DeviceList/0\n".to_owned(), "not a routemend trace"),
        ("1 2 three\n".to_owned(), "not a routemend trace"),
        (String::new(), "the file is empty"),
    ];
    folder.write("page", "mine");
    for (text, message) in cases {
        folder.write("bad", text).assert_refused("view t bad --out page", message);
    }
    assert_eq!(folder.shell("gzip <t | head -c 300 >bad").status, 0);
    folder.assert_refused("view bad --out page", "cut short");
    folder.assert_refused("view /dev/zero --out page", "not a routemend trace");
    folder.assert_refused("view absent --out page", "absent: No such file");
    folder.assert_refused(&format!("view {} --out page", "t ".repeat(17)), "at most 16 runs");
    for clash in ["view t --out t", "run s.toml --view s.toml", "run s.toml -p aodv --trace t --view t"] {
        folder.assert_refused(clash, "already uses that file");
    }
    folder.assert_refused("run s.toml -p aodv --trace /dev/null --view page", "must be a file");
    assert_eq!((folder.read("page"), folder.read("t")), ("mine".to_owned(), whole));
}

#[test]
fn a_trace_as_people_save_it_gives_the_same_page() {
    let folder = Folder::new();
    let clean = trace_of_a_line(&folder);
    folder.succeed("view t --out clean.html");
    assert_eq!(folder.shell("gzip -k t").status, 0);
    let variants = [
        format!("\u{feff}\n{}", clean.replace('\n', " \r\n\r\n")).into_bytes(),
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.trim_end().replace('\n', "\r").replace(' ', "\t").into_bytes(),
        clean.to_uppercase().replace("AODV", "aodv").into_bytes(),
        fs::read(folder.path("t.gz")).unwrap(),
    ];
    for bytes in variants {
        folder.write("saved", bytes).succeed("view saved --out saved.html");
        assert!(folder.read("saved.html") == folder.read("clean.html"));
    }
}

#[test]
fn traces_of_format_1_open() {
    let folder = Folder::new();
    let stored = in_checkout("tests/stored/format-1");
    folder.succeed(&format!("view {0}/line.trace {0}/aodv.trace --out v.html", stored.display()));
    let runs = page_data(&folder, "v.html")["runs"].take();
    assert_eq!(arrivals(&runs[0]), (0..3).map(|seq| ((0, seq), vec![1, 0, 2])).collect());
    assert_eq!(runs[0]["packets"][1][5], json!([[3, 1, 0, 2546], [1, 0, 2546, 5351], [0, 2, 5351, 8156]]));
    assert!(list(&runs[1]["events"]).contains(&json!([4_297_036, "link_break", 0, 1])));
    assert!(folder.read("v.html").contains("stand on a ring"));
}

#[test]
fn a_large_trace_is_thinned_and_keeps_its_counts_and_losses() {
    let mut trace = "0 0 begin format=2\n0 0 node addresses=10.0.0.1\n0 1 node addresses=10.0.0.2\n0 0 flow flow=0 dst=10.0.0.2\n".to_owned();
    for seq in 0..360_000 {
        let end = if seq == 77 { "0 lost reason=arp" } else { "1 deliver" };
        writeln!(trace, "1 0 send flow=0 seq={seq}\n1 1 receive flow=0 seq={seq}\n1 {end} flow=0 seq={seq}")
            .unwrap();
    }
    let folder = Folder::new();
    folder.write("t", trace + "1 0 end complete=true").succeed("view t --out v.html");
    assert!(folder.read("v.html").contains("the page shows 1 in 2 delivered packets. The counts are whole"));
    let run = &page_data(&folder, "v.html")["runs"][0];
    assert_eq!((count(&run["counts"], "sent"), list(&run["packets"]).len()), (360_000, 180_001));
    assert!(list(&run["packets"]).iter().any(|packet| packet[1] == 77));
}

#[test]
fn a_scripts_flows_are_pairs_of_addresses_and_ports() {
    let folder = Folder::new();
    let script = in_checkout("build/routemend-traced-script");
    let received = ["mend", "dsr", "ns3-aodv"].map(|protocol| {
        let received = folder.execute(&script, &format!("--protocol={protocol} --trace={protocol}")).stdout;
        assert_eq!(
            received,
            folder.execute(&script, &format!("--protocol={protocol}")).stdout,
            "tracing changed the run"
        );
        received
    });
    folder.succeed("view mend dsr ns3-aodv --out v.html");
    let page = page_data(&folder, "v.html");
    let ends: Vec<_> = list(&page["flows"])
        .iter()
        .map(|flow| format!("{} {} {}", flow["source"], flow["destination"], flow["ports"].as_str().unwrap()))
        .collect();
    assert_eq!(ends, ["0 3 udp 49153 → 9", "0 3 udp 49154 → 10", "0 2 tcp 49153 → 80", "2 0 tcp 80 → 49153"]);
    for (run, received) in list(&page["runs"]).iter().zip(received) {
        let [first, second, tcp] = ["0", "1", "2"].map(|flow| &run["countsByFlow"][flow]);
        assert_eq!(format!("{} {}", first["delivered"], second["delivered"]), received);
        assert!(
            first["sent"] == 30
                && (10..20).contains(&count(first, "delivered"))
                && count(tcp, "delivered") >= 10,
            "{}",
            run["countsByFlow"]
        );
        let counts = &run["counts"];
        assert_eq!(
            count(counts, "sent"),
            ["delivered", "lost", "inFlight"].map(|key| count(counts, key)).iter().sum::<u64>()
        );
        assert_eq!(arrivals(run)[&(1, 5)], [1, 2, 3]);
        assert_eq!(run["nodes"][3]["track"], json!([0, 6010, 0, 0, 10_000_000, 7010, 0, 0]));
    }
}
