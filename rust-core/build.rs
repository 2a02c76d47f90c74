//! Compiles the C++ half of the bridges into the library, and exports their headers.

const BRIDGES: [&str; 3] = ["src/bridge/ledger.rs", "src/bridge/radio.rs", "src/bridge/router.rs"];

fn main() {
    let headers = std::path::absolute("include").expect("the crate has a folder");
    cxx_build::CFG.exported_header_dirs.push(&headers);
    println!("cargo::rerun-if-changed=include");
    cxx_build::bridges(BRIDGES).std("c++17").compile("routemend-core-bridge");
    for bridge in BRIDGES {
        println!("cargo::rerun-if-changed={bridge}");
    }
}
