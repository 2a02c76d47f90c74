//! Tells maturin which libraries of ns-3 the wheel needs, and where they are.

fn main() {
    let of_ns3 = |key| std::env::var(format!("DEP_ROUTEMEND_LAB_NS3_{key}")).expect("routemend-lab tells it");
    println!("cargo::rustc-link-arg=-Wl,--disable-new-dtags,-rpath,{}", of_ns3("LIBDIR"));
    // NetAnim is loaded on demand, so the build's backend takes this link out again once it is bundled.
    let netanim = of_ns3("LIBRARY").replace('@', "netanim");
    println!("cargo::rustc-link-arg=-Wl,--push-state,--no-as-needed,-l{netanim},--pop-state");
    println!("cargo::rerun-if-changed=build.rs");
}
