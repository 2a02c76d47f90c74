//! Finds ns-3, and compiles `ns3-module/` into the library.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, exit};

const BRIDGES: [&str; 2] = ["src/simulation/bridge.rs", "src/simulation/entry.rs"];
/// Leaves out the C++, which takes minutes, for linters and fuzzers that never simulate.
const RUST_ONLY: &str = "ROUTEMEND_RUST_ONLY";
/// Each is compiled as one file: ns-3's headers are read once, and calls between sources are inlined.
const UNITS: [(&str, &[&str]); 2] = [
    (
        "module.cc",
        &["ns3-module/internals", "ns3-module/model", "ns3-module/fast-radio", "ns3-module/helper"],
    ),
    ("scenario.cc", &["ns3-module/internals/command", "ns3-module/trace", "ns3-module/scenario"]),
];
/// NetAnim is loaded on demand.
const NS3_MODULES: [&str; 14] = [
    "core",
    "network",
    "internet",
    "mobility",
    "propagation",
    "traffic-control",
    "energy",
    "wifi",
    "stats",
    "flow-monitor",
    "aodv",
    "olsr",
    "dsdv",
    "dsr",
];

fn find_ns3() -> HashMap<String, String> {
    let output = Command::new("bash").arg("find-ns3").output().expect("bash runs");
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

fn write_unit(name: &str, folders: &[&str]) -> PathBuf {
    let mut lines = Vec::new();
    for folder in folders {
        println!("cargo::rerun-if-changed={folder}");
        let files = fs::read_dir(folder).expect("the sources exist").flatten();
        let names = files.map(|file| file.file_name().to_string_lossy().into_owned());
        lines.extend(names.filter(|name| name.ends_with(".cc")).map(|name| format!("#include \"{name}\"\n")));
    }
    lines.sort();
    let path = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it")).join(name);
    fs::write(&path, lines.concat()).expect("the build folder is writable");
    path
}

fn main() {
    let ns3 = find_ns3();
    println!("cargo::rustc-env=NS3_VERSION={}", ns3["version"]);
    // A program that depends on this crate does not inherit its run path.
    println!("cargo::metadata=ns3_libdir={}", ns3["libdir"]);
    println!("cargo::metadata=ns3_version={}", ns3["version"]);
    println!("cargo::metadata=ns3_library={}", ns3["library"]);
    println!("cargo::rerun-if-changed=find-ns3");
    println!("cargo::rerun-if-env-changed=NS3_DIR");
    println!("cargo::rerun-if-env-changed={RUST_ONLY}");
    if std::env::var_os(RUST_ONLY).is_some() {
        return;
    }

    let mut build = cxx_build::bridges(BRIDGES);
    for (name, folders) in UNITS {
        build.includes(folders).file(write_unit(name, folders));
    }
    build.define("ROUTEMEND_COMMAND", None);
    // Without the first, no function of position-independent code is inlined.
    build.flag("-fno-semantic-interposition").flag("-fno-plt");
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
    println!("cargo::rustc-link-lib=dylib=dl");
    BRIDGES.iter().for_each(|bridge| println!("cargo::rerun-if-changed={bridge}"));
}
