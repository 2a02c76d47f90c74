//! `routemend new`: a crate for a policy or a protocol of the user's own.

use std::fs;
use std::path::{Path, PathBuf};

use routemend_core::extend::Register;
use routemend_lab::{Error, absolute};
use toml::Value;

const FILES: [(&str, &str); 5] = [
    ("Cargo.toml", include_str!("template/Cargo.toml.in")),
    ("build.rs", include_str!("template/build.rs.in")),
    ("src/main.rs", include_str!("template/main.rs.in")),
    ("rustfmt.toml", include_str!("../../rustfmt.toml")),
    (".gitignore", "/target/\n"),
];
const OF_A_BASE: [(&str, &str); 3] = [
    ("README.md", include_str!("template/base/README.md.in")),
    ("src/lib.rs", include_str!("template/base/lib.rs.in")),
    ("tests/network.rs", include_str!("template/base/network.rs.in")),
];
const OF_A_POLICY: [(&str, &str); 3] = [
    ("README.md", include_str!("template/policy/README.md.in")),
    ("src/lib.rs", include_str!("template/policy/lib.rs.in")),
    ("tests/network.rs", include_str!("template/policy/network.rs.in")),
];
/// Cargo keeps these for its own folders, and the others name the crate's own parts.
const TAKEN_IN_CARGO: [&str; 8] =
    ["build", "deps", "examples", "incremental", "protocols", "routemend", "routemend-core", "routemend-lab"];

#[derive(clap::Args)]
pub struct Arguments {
    /// A new or empty folder; its name is that of the protocol or the policy
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Writes a policy, which changes decisions of AODV or another base, in place of a whole protocol
    #[arg(long)]
    policy: bool,
    /// routemend's checkout or git repository [default: the checkout that this command was built from]
    #[arg(long, value_name = "PATH|URL")]
    source: Option<String>,
}

struct Source {
    /// These two go inside the braces of a dependency.
    command: String,
    core: String,
    /// With it the crate starts from the versions that routemend is tested with.
    lock_file: Option<String>,
}

fn find_source(given: Option<&str>) -> Result<Source, String> {
    if let Some(url) = given.filter(|text| text.contains("://")) {
        let git = format!("git = {}", Value::from(url));
        return Ok(Source { command: git.clone(), core: git, lock_file: None });
    }
    let checkout = PathBuf::from(absolute(Path::new(given.unwrap_or(env!("CARGO_MANIFEST_DIR"))))?);
    if !checkout.join("rust-core/Cargo.toml").is_file() {
        return Err(format!(
            "{} is no checkout of routemend; name one, or a URL, with --source",
            checkout.display()
        ));
    }
    let path = |folder: &Path| format!("path = {}", Value::from(folder.display().to_string()));
    let lock_file = fs::read_to_string(checkout.join("Cargo.lock")).ok();
    Ok(Source { command: path(&checkout), core: path(&checkout.join("rust-core")), lock_file })
}

fn protocol_name(folder: &Path) -> Result<String, String> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    Register::default().check_name(&name).map_err(|error| error.to_string())?;
    if TAKEN_IN_CARGO.contains(&name.replace('_', "-").as_str()) {
        return Err(format!("the name '{name}' is taken"));
    }
    Ok(name)
}

pub fn write_crate(arguments: &Arguments) -> Result<(), Error> {
    let folder = PathBuf::from(absolute(&arguments.folder).map_err(Error::BadInput)?);
    let refuse = |problem: String| Error::BadInput(format!("{}: {problem}", arguments.folder.display()));
    let name = protocol_name(&folder).map_err(refuse)?;
    if folder.exists() && !fs::read_dir(&folder).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(refuse("this exists, and is not an empty folder".to_owned()));
    }
    let source = find_source(arguments.source.as_deref()).map_err(Error::BadInput)?;
    // In one pass, so that nothing in a user's path is taken for a blank.
    let fill = |text: &str| -> String {
        let parts = text.split('@').map(|part| match part {
            "NAME" => &name,
            "RUST" => env!("CARGO_PKG_RUST_VERSION"),
            "COMMAND" => &source.command,
            "CORE" => &source.core,
            other => other,
        });
        parts.collect()
    };
    let (own_files, role, spec) = if arguments.policy {
        (OF_A_POLICY, "policy", format!("aodv+{name}"))
    } else {
        (OF_A_BASE, "protocol", name.clone())
    };
    let files = FILES.into_iter().chain(own_files).map(|(file, text)| (file, fill(text)));
    for (file, text) in files.chain(source.lock_file.clone().map(|text| ("Cargo.lock", text))) {
        let path = folder.join(file);
        fs::create_dir_all(path.parent().unwrap_or(&folder))
            .and_then(|()| fs::write(&path, text))
            .map_err(|error| Error::Failed(format!("cannot write {}: {error}", path.display())))?;
    }
    if Register::default().parts().iter().any(|ours| ours.name() == name) {
        eprintln!("routemend: in this crate, '{name}' takes the place of routemend's own");
    }
    eprintln!(
        "routemend: wrote the {role} {name}. In {}, try:\n  cargo test\n  cargo run --release -- run prm --radio fast --protocol {spec},aodv",
        arguments.folder.display()
    );
    Ok(())
}
