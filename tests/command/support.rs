use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use routemend_core::router::Spec;
use serde_json::Value;
use tempfile::TempDir;

/// A run of a second or so, with breaks in it.
pub const SMALL: &str = "run prm --set nodes=15 --set area=800,300 --set duration=30 --set traffic.flows=4 \
                         --set traffic.start=8,10 --set mobility.min_speed=10 --set mobility.max_speed=20";

pub const LINE: &str = "duration = 1.5\n[mobility]\npositions = [[200, 0], [400, 0], [0, 0], [600, 0]]\n\
                        [traffic]\nflows = 1\nrate = 2\nstart = [0.25, 0.25]\n";

/// 76 packets from node 0 to node 1, in a run of 20 s.
pub const ONE_FLOW: &str = "source,destination,start,stop,rate,bytes\n0,1,1,,4,512\n";

pub const BASES_AND_REFERENCES: &str =
    "aodv,dsr,ssa,zrp,ira,mend,aomdv,dymo,olsrv2,gpsr,ns3-aodv,ns3-olsr,ns3-dsdv,ns3-dsr,oracle";

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// An empty folder to run the command in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The rows of a CSV, by the names of its columns.
    pub fn table(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// For arguments with spaces, and for limits. `$R` is the command.
    pub fn shell(&self, script: &str) -> Outcome {
        self.outcome(Command::new("bash").args(["-c", script]).env("R", env!("CARGO_BIN_EXE_routemend")))
    }

    /// The names in one of its folders.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn assert_refused(&self, arguments: &str, message: &str) {
        let outcome = self.routemend(arguments);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (2, ""), "{arguments}: {}", outcome.stderr);
        assert!(outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    }

    pub fn succeed(&self, arguments: &str) -> Outcome {
        let outcome = self.routemend(arguments);
        assert_eq!(outcome.status, 0, "{arguments}: {}", outcome.stderr);
        outcome
    }

    pub fn execute(&self, program: impl AsRef<Path>, arguments: &str) -> Outcome {
        self.outcome(Command::new(program.as_ref()).args(arguments.split_whitespace()))
    }

    fn outcome(&self, command: &mut Command) -> Outcome {
        let output = command.current_dir(&self.0).output();
        let output = output.unwrap_or_else(|error| panic!("{command:?}: {error}; use scripts/test"));
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// Returns a function that queries those in `captures/` with tshark.
    pub fn merge_captures(&self) -> impl Fn(&str) -> String {
        assert_eq!(self.shell("mergecap -w all.pcap captures/*.pcap").status, 0);
        |query: &str| {
            let outcome = self.execute("tshark", &format!("-r all.pcap {query}"));
            assert!(outcome.status == 0 && !outcome.stderr.contains("Lua"), "{}", outcome.stderr);
            outcome.stdout
        }
    }

    pub fn routemend(&self, arguments: &str) -> Outcome {
        self.execute(env!("CARGO_BIN_EXE_routemend"), arguments)
    }

    pub fn results(&self, arguments: &str) -> Vec<Value> {
        let outcome = self.succeed(&format!("{arguments} --json"));
        outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn result(&self, arguments: &str) -> Value {
        let [result] = self.results(arguments).try_into().unwrap();
        result
    }
}

pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn page_data(folder: &Folder, page: &str) -> Value {
    let page = folder.read(page);
    let json = page.split("type=\"application/json\">").nth(1).unwrap();
    json.split("</script>").next().unwrap().parse().unwrap()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

pub fn count(result: &Value, key: &str) -> u64 {
    result[key].as_u64().unwrap()
}

pub fn real(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap_or_else(|| panic!("no {key} in {result}"))
}

pub fn assert_accounted(result: &Value) {
    let fates = count(result, "delivered") + sum(result, "drops") + count(result, "in_flight");
    assert_eq!(count(result, "sent"), fates, "{result}");
}

/// The time, the node and the fields of each line of a trace that has this event.
pub fn events(trace: &str, event: &str) -> Vec<(f64, u64, HashMap<String, String>)> {
    let lines =
        trace.lines().map(|line| line.split(' ').collect::<Vec<_>>()).filter(|words| words[2] == event);
    let field = |word: &&str| word.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned()));
    lines
        .map(|words| {
            (
                words[0].parse().unwrap(),
                words[1].parse().unwrap(),
                words[3..].iter().filter_map(field).collect(),
            )
        })
        .collect()
}

pub fn sum(result: &Value, key: &str) -> u64 {
    result[key].as_object().unwrap().values().map(|count| count.as_u64().unwrap()).sum()
}

/// Each base alone and with all its schemes; every spec under `scripts/test --all`.
pub fn sample_specs() -> Vec<String> {
    let is_sampled = |spec: &Spec| spec.schemes.is_empty() || spec.schemes.len() == spec.base.schemes.len();
    let wants_all = std::env::var_os("ROUTEMEND_ALL_SPECS").is_some();
    Spec::all().iter().filter(|spec| wants_all || is_sampled(spec)).map(Spec::to_string).collect()
}

/// ns-3's own timing differs between its versions, so snapshots hold for one.
pub fn has_snapshots() -> bool {
    env!("NS3_VERSION") == "3.37"
}

/// Of a trace's `move` line: x, y, z, vx, vy and vz.
pub fn course(fields: &HashMap<String, String>) -> [f64; 6] {
    ["x", "y", "z", "vx", "vy", "vz"].map(|key| fields.get(key).map_or(0.0, |value| value.parse().unwrap()))
}
