import ast
import importlib.metadata
import sys
from pathlib import Path

from support import command

import routemend
from routemend import _native

PACKAGE = Path(routemend.__file__).parent


def test_ns3_is_loaded_from_the_wheel():
    mapped = {line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
    folders = {Path(file).parent for file in mapped if "libns3" in file}
    assert folders == {PACKAGE.with_name("routemend.libs").resolve()}
    assert not any("netanim" in file for file in mapped)


def test_netanim_is_found_when_it_is_needed():
    command("run small.toml -p aodv --netanim run.xml")
    assert '<node id="19"' in Path("run.xml").read_text()


def test_all_that_is_bundled_has_its_licence():
    files = {str(file): file for file in importlib.metadata.files("routemend")}
    (index,) = (file for name, file in files.items() if name.endswith("bundled/INDEX"))
    projects = dict(line.split(",")[0].split(": ") for line in index.read_text().splitlines()[1:])
    for library in PACKAGE.with_name("routemend.libs").iterdir():
        texts = list((index.locate().parent / projects[library.name]).iterdir())
        assert texts or projects[library.name] == "sqlite"
    assert list(index.locate().parent.glob("pyo3-*/LICENSE-MIT"))


def test_the_stubs_name_what_the_extension_has():
    assert (PACKAGE / "py.typed").exists()
    stubs = ast.parse((PACKAGE / "_native.pyi").read_text()).body
    classes = {stub.name: stub.body for stub in stubs if isinstance(stub, ast.ClassDef)}
    assert set(classes) == {name for name, own in vars(_native).items() if isinstance(own, type)}
    for name, body in classes.items():
        stated = {item.name for item in body if isinstance(item, ast.FunctionDef)} - {"__new__"}
        stated |= {item.target.id for item in body if isinstance(item, ast.AnnAssign)}
        assert stated == {own for own in vars(getattr(_native, name)) if own[0] != "_"}, name


def test_all_that_is_public_has_a_docstring():
    import routemend.env

    for module in (routemend, sys.modules["routemend.env"]):
        public = [getattr(module, name) for name in module.__all__]
        assert [own for own in public if callable(own) and not own.__doc__] == []
