//! Passes on where routemend-lab found ns-3.

fn main() {
    let of_ns3 = |key| std::env::var(format!("DEP_ROUTEMEND_LAB_NS3_{key}")).expect("routemend-lab tells it");
    let libdir = of_ns3("LIBDIR");
    println!("cargo::rustc-env=NS3_VERSION={}", of_ns3("VERSION"));
    // A program does not inherit the run path of a crate that it depends on.
    println!("cargo::rustc-link-arg=-Wl,--disable-new-dtags,-rpath,{libdir}");
    println!("cargo::metadata=ns3_libdir={libdir}");
    println!("cargo::rerun-if-changed=build.rs");
}
