//! `scripts/find-ns3` on the layouts in which ns-3 comes.

use crate::support::{Folder, in_checkout};

#[test]
fn the_version_and_the_standard_are_read_from_each_layout() {
    for (root, library, beside, wanted) in [
        ("build", "lib/libns3.48-core-minsizerel.so", "other", "version=3.48\nstandard=23\n"),
        ("ns3", "lib64/libns3-dev-core.so", "ns3-3.39.post2.dist-info", "version=3.39\nstandard=17\n"),
        ("build", "lib/libns3-dev-core-default.so", "other", "version=3-dev\nstandard=23\n"),
    ] {
        let found = Folder::new().shell(&format!(
            "mkdir -p {beside} {root}/{{include/ns3,lib,lib64}} && touch {root}/{{include/ns3/core-module.h,{library}}} && \
             NS3_DIR=. {}",
            in_checkout("scripts/find-ns3").display()
        ));
        assert!(found.stdout.starts_with(wanted), "{library}: {}{}", found.stdout, found.stderr);
    }
}
