"""The pinned packages of the browser's runtime, fetched through the user's own pip and npm."""

import hashlib
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple, TypeAlias

from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.progress import ProgressDisplay

Files: TypeAlias = dict[str, bytes]
"""By path, with forward slashes."""

PINS = Path(__file__).with_name("pins.toml")
OFFLINE_ADVICE = "Or copy the runtime's folder from a computer where publish has run, and give it with --runtime."
_PYTHON = "3.14"


class Pin(NamedTuple):
    file: str
    sha256: str
    licence: str

    @property
    def is_wheel(self) -> bool:
        return self.file.endswith(".whl")

    @property
    def release(self) -> list[str]:
        """Its name and its version."""
        return self.file.split("-")[:2] if self.is_wheel else self.file.removesuffix(".tgz").rsplit("-", 1)

    def command(self) -> list[str]:
        """One that puts the file in the current folder, and installs and runs nothing of it."""
        if not self.is_wheel:
            return ["npm", "pack", "--ignore-scripts", "@".join(self.release)]
        pip = [sys.executable, "-m", "pip"] if find_spec("pip") else ["pip"]
        target = "--python-version", _PYTHON, "--platform", self.file.removesuffix(".whl").rpartition("-")[2]
        return [*pip, "download", "--no-deps", "--only-binary", ":all:", *target, "==".join(self.release)]


def pins() -> list[Pin]:
    return [Pin(**entry) for entry in tomllib.loads(PINS.read_text(encoding="utf-8"))["package"]]


def unpacked(pin: Pin, folder: Path, progress: ProgressDisplay) -> Files:
    """Return the package's files, after fetching it if the folder lacks it. Raises InputError."""
    path = folder / pin.file
    if path.exists():
        data = _verified(pin, path.read_bytes(), f"{path}: this is not the pinned file. Delete it, to fetch it again.")
    else:
        with progress(f"Fetching {pin.file}", None), tempfile.TemporaryDirectory() as scratch:
            run(pin.command(), Path(scratch), f"{path}: this could not be fetched")
            fetched = next(Path(scratch).iterdir()).read_bytes()
        data = _verified(pin, fetched, f"{pin.file}: what was fetched is not the pinned file. {OFFLINE_ADVICE}")
        write_atomically(path, data)
    if pin.is_wheel:
        return zip_members(data)
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        streams = ((member.name.removeprefix("package/"), archive.extractfile(member)) for member in archive)
        return {name: stream.read() for name, stream in streams if stream}


def zip_members(data: bytes) -> Files:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {entry.filename: archive.read(entry) for entry in archive.infolist() if not entry.is_dir()}


def run(command: Sequence[str], folder: Path, failure: str) -> None:
    """Raises InputError, which begins with `failure`."""
    name, *arguments = command
    if (program := shutil.which(name)) is None:
        maker = "pip" if name == "pip" else "Node.js"
        raise InputError(f"{failure}, since {name} is not on the PATH. Install {maker}. {OFFLINE_ADVICE}")
    done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, check=False)
    if done.returncode:
        said = [line for line in done.stderr.decode(errors="replace").splitlines() if "error" in line.lower()]
        cause = said[-1].strip()[:200] if said else f"exit code {done.returncode}"
        raise InputError(f"{failure} ({cause}). Mend that, and try again. {OFFLINE_ADVICE}")


def _verified(pin: Pin, data: bytes, otherwise: str) -> bytes:
    if hashlib.sha256(data).hexdigest() != pin.sha256:
        raise InputError(otherwise)
    return data
