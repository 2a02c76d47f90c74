"""Puts the licences of the bundled libraries and Rust crates into an unpacked wheel."""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

LICENCE_FILE = re.compile(r"licen[sc]e|copying|copyright|notice|authors", re.IGNORECASE)
COMMON_LICENCES = Path("/usr/share/common-licenses")
# By the start of a library's name: its project, its licence, and where its source is.
PROJECTS = {
    "libns3": ("ns-3", "GPL-2.0-only", "https://www.nsnam.org/releases/"),
    "libgsl": ("gsl", "GPL-3.0-or-later", "https://www.gnu.org/software/gsl/"),
    "libsqlite3": ("sqlite", "public domain", "https://sqlite.org/"),
}


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def add_licences(tree: Path, ns3_libraries: Path) -> None:
    (metadata,) = tree.glob("*.dist-info")
    folder = metadata / "licenses" / "bundled"
    lines = ["What this wheel bundles, with its licence and its source. The texts are beside."]
    for line, project, texts in [*libraries(tree, ns3_libraries), *crates()]:
        lines.append(line)
        (folder / project).mkdir(parents=True, exist_ok=True)
        for text in texts:
            shutil.copyfile(text, folder / project / text.name)
    (folder / "INDEX").write_text("\n".join(lines) + "\n")


def texts_in(*folders: Path) -> list[Path]:
    files = (file for folder in folders for file in sorted(folder.glob("*")))
    return [file for file in files if file.is_file() and LICENCE_FILE.match(file.name)]


def libraries(tree: Path, ns3_libraries: Path) -> Iterator[tuple[str, str, list[Path]]]:
    # A source tree, or a wheel from PyPI.
    top = ns3_libraries.parent.parent
    own_texts = {
        "ns-3": [Path("LICENSE"), *texts_in(top, *top.glob("ns3-*.dist-info/licenses"))],
        "gsl": [*COMMON_LICENCES.glob("GPL-3"), *texts_in(Path("/usr/share/licenses/gsl"))],
    }
    for library in sorted(tree.glob("*.libs/*")):
        stem = re.split(r"-[0-9a-f]{8}|\.so", library.name)[0]
        known = [about for start, about in PROJECTS.items() if stem.startswith(start)]
        project, licence, source = known[0] if known else (stem, "see its folder", "your system")
        texts = own_texts.get(project, []) + texts_of_debian(stem)
        if not texts and licence != "public domain":
            print(f"routemend: found no licence for {library.name}; add it before you share this")
        yield f"{library.name}: {project}, {licence}, {source}", project, texts


def texts_of_debian(stem: str) -> list[Path]:
    """The copyright file of the package that has the library, and the texts that it refers to."""
    if not shutil.which("dpkg"):
        return []
    owners = subprocess.run(["dpkg", "--search", f"*/{stem}.so.*"], capture_output=True, text=True)
    notice = Path("/usr/share/doc", owners.stdout.partition(":")[0], "copyright")
    if not notice.is_file():
        return []
    text = notice.read_text(errors="replace")
    return [notice, *(common for common in COMMON_LICENCES.glob("*") if str(common) in text)]


def crates() -> Iterator[tuple[str, str, list[Path]]]:
    linked = ["--package", "routemend-python", "--edges", "normal,no-proc-macro"]
    tree = output_of("cargo", "tree", "--locked", "--prefix", "none", *linked)
    names = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = ["--filter-platform", output_of("rustc", "--print", "host-tuple").strip()]
    packages = json.loads(output_of("cargo", "metadata", "--locked", "--format-version=1", *host))
    for crate in packages["packages"]:
        name, version = crate["name"], crate["version"]
        if crate["source"] and (name, f"v{version}") in names:
            line = f"{name} {version}: {crate['license']}, https://crates.io/crates/{name}"
            yield line, f"{name}-{version}", texts_in(Path(crate["manifest_path"]).parent)
    toolchain = Path(output_of("rustc", "--print", "sysroot").strip(), "share/doc/rust")
    texts = [*toolchain.glob("COPYRIGHT-library.html"), *toolchain.glob("LICENSE-*")]
    yield "Rust's standard library: MIT OR Apache-2.0, https://www.rust-lang.org/", "rust", texts
