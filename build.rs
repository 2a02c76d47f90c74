//! Finds ns-3, and compiles `ns3-module/` into the command.

use std::collections::HashMap;
use std::fs;
use std::process::{Command, exit};

const BRIDGE: &str = "cli/simulation/bridge.rs";
/// Leaves out the C++, which takes minutes, for linters and fuzzers that never simulate.
const RUST_ONLY: &str = "ROUTEMEND_RUST_ONLY";
const SOURCE_FOLDERS: [&str; 5] = [
    "ns3-module/model",
    "ns3-module/fast-radio",
    "ns3-module/trace",
    "ns3-module/helper",
    "ns3-module/scenario",
];
const NS3_MODULES: [&str; 14] = [
    "core",
    "network",
    "internet",
    "mobility",
    "propagation",
    "traffic-control",
    "wifi",
    "stats",
    "flow-monitor",
    "netanim",
    "aodv",
    "olsr",
    "dsdv",
    "dsr",
];

fn find_ns3() -> HashMap<String, String> {
    let output = Command::new("bash").arg("scripts/find-ns3").output().expect("bash runs");
    if !output.status.success() {
        eprint!("{}", String::from_utf8_lossy(&output.stderr));
        exit(1);
    }
    let description = String::from_utf8_lossy(&output.stdout);
    description
        .lines()
        .filter_map(|line| line.split_once('='))
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .collect()
}

fn main() {
    let ns3 = find_ns3();
    println!("cargo::rustc-env=NS3_VERSION={}", ns3["version"]);
    // A program that depends on this crate does not inherit its run path.
    println!("cargo::metadata=ns3_libdir={}", ns3["libdir"]);
    println!("cargo::rerun-if-changed=scripts/find-ns3");
    println!("cargo::rerun-if-env-changed=NS3_DIR");
    println!("cargo::rerun-if-env-changed={RUST_ONLY}");
    if std::env::var_os(RUST_ONLY).is_some() {
        return;
    }

    let mut build = cxx_build::bridge(BRIDGE);
    for folder in SOURCE_FOLDERS {
        let mut files: Vec<_> =
            fs::read_dir(folder).expect("the sources exist").flatten().map(|entry| entry.path()).collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "cc"));
        files.sort();
        build.include(folder).files(files);
        println!("cargo::rerun-if-changed={folder}");
    }
    // Naming the compiler's own folder again would break its include order.
    if ns3["include"] != "/usr/include" {
        build.flag("-isystem").flag(&ns3["include"]);
    }
    build.warnings_into_errors(std::env::var_os("ROUTEMEND_WERROR").is_some());
    // ns-3 registers types from static constructors, which a linker would drop from an archive.
    build
        .std(&format!("c++{}", ns3["standard"]))
        .link_lib_modifier("+whole-archive")
        .compile("routemend-ns3");

    println!("cargo::rustc-link-search=native={}", ns3["libdir"]);
    println!("cargo::rustc-link-arg=-Wl,--disable-new-dtags,-rpath,{}", ns3["libdir"]);
    for module in NS3_MODULES {
        println!("cargo::rustc-link-lib=dylib={}", ns3["library"].replace('@', module));
    }
    println!("cargo::rerun-if-changed={BRIDGE}");
}
