"""Builds the wheel for pip: maturin's, with ns-3 and the licences of all that it bundles."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from maturin import prepare_metadata_for_build_wheel
from routemend_licences import add_licences, output_of

__all__ = ["build_wheel", "prepare_metadata_for_build_wheel"]


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None
) -> str:
    ns3_libraries = find_ns3()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        options = ["--release", "--locked", "--auditwheel", "repair", "-i", sys.executable]
        subprocess.run(["maturin", "build", *options, "--out", scratch], check=True)
        (built,) = scratch.glob("*.whl")
        wheel = [sys.executable, "-m", "wheel"]
        subprocess.run([*wheel, "unpack", built, "--dest", scratch / "tree"], check=True)
        (tree,) = (scratch / "tree").iterdir()
        load_netanim_on_demand(tree)
        add_licences(tree, ns3_libraries)
        subprocess.run([*wheel, "pack", tree, "--dest-dir", wheel_directory], check=True)
    return built.name


def find_ns3() -> Path:
    """Returns the folder of its libraries. Without one on this machine, it takes PyPI's."""
    # pip hides itself from a build, and the script needs it.
    hidden = ("PYTHONPATH", "PYTHONNOUSERSITE")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"
    fetch = "scripts/find-ns3 >/dev/null 2>&1 || { source scripts/install.sh; install_ns3_wheel; }"
    subprocess.run(["bash", "-c", fetch], env=environment, check=True)
    found = dict(line.split("=", 1) for line in output_of("scripts/find-ns3").splitlines())
    return Path(found["libdir"])


def load_netanim_on_demand(tree: Path) -> None:
    """It was linked only to be bundled. With the modules that it needs, it doubles a start."""
    (extension,) = tree.glob("routemend/_native*.so")
    (netanim,) = tree.glob("*.libs/libns3*-netanim*")
    subprocess.run(["patchelf", "--remove-needed", netanim.name, extension], check=True)
