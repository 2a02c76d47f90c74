//! `routemend new`. scripts/check-tutorial builds and runs such a crate.

use crate::support::{Folder, in_checkout};

fn manifest(folder: &Folder, name: &str) -> toml::Table {
    folder.read(&format!("{name}/Cargo.toml")).parse().unwrap()
}

#[test]
fn the_crate_is_named_after_its_folder_and_depends_on_this_checkout() {
    let folder = Folder::new();
    folder.succeed("new deep/My-Route/");
    let manifest = manifest(&folder, "deep/My-Route");
    assert_eq!(manifest["package"]["name"].as_str(), Some("my-route"));
    assert_eq!(
        manifest["dependencies"]["routemend-core"]["path"].as_str(),
        in_checkout("rust-core").to_str()
    );
    assert!(folder.read("deep/My-Route/src/lib.rs").contains("let name = \"my-route\""));
}

#[test]
fn a_policy_is_written_on_request_and_a_name_that_we_added_later_only_draws_a_warning() {
    let folder = Folder::new();
    assert!(folder.succeed("new mine --policy").stderr.contains("--protocol aodv+mine,aodv"));
    assert!(folder.read("mine/src/lib.rs").contains("impl Policy for"));
    assert!(folder.succeed("new gpsr").stderr.contains("'gpsr' takes the place of routemend's own"));
}

#[test]
fn a_source_stays_text() {
    let folder = Folder::new();
    let url = "file:///a\"b/@NAME@/routemend";
    folder.succeed(&format!("new one --source {url}"));
    assert_eq!(manifest(&folder, "one")["dependencies"]["routemend"]["git"].as_str(), Some(url));
}

#[test]
fn a_refusal_writes_nothing() {
    let folder = Folder::new();
    folder.succeed("new mine");
    folder.write("mine/src/lib.rs", "my work").assert_refused("new mine", "is not an empty folder");
    for (arguments, message) in [
        ("new aodv", "the name 'aodv' is taken"),
        ("new build", "the name 'build' is taken"),
        ("new 2fast", "is no name for a protocol"),
        ("new other --source mine", "is no checkout of routemend"),
    ] {
        folder.assert_refused(arguments, message);
    }
    assert_eq!(
        (folder.list(""), folder.read("mine/src/lib.rs")),
        (vec!["mine".to_owned()], "my work".to_owned())
    );
}
