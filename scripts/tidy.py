"""tidy.py BUILD_FOLDER SOURCE...: runs clang-tidy on each source whose inputs have not passed it before.

A pass leaves a stamp in the user's cache, named by a hash of the tool's version, its settings, the compiler's
flags, the source and all that it includes. The checkout's path is no part of it, so checkouts share stamps.
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STAMPS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rftrack" / "clang-tidy"


@dataclass(frozen=True)
class Compilation:
    source: Path
    folder: Path
    compiler: str
    flags: list[str]


def read_database(build: Path) -> dict[Path, Compilation]:
    compilations: dict[Path, Compilation] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiler, *words = shlex.split(entry["command"])
        source = Path(entry["file"]).resolve()
        flags = words[:words.index("-o")]  # CMake ends each command with -o OBJECT -c SOURCE.
        compilations.setdefault(source, Compilation(source, Path(entry["directory"]), compiler, flags))
    return compilations


def from_flags_file(source: Path) -> Compilation:
    """For code that the host does not compile, such as the firmware's drivers."""
    for folder in source.parents:
        flags_file = folder / "compile_flags.txt"
        if folder.is_relative_to(ROOT) and flags_file.exists():
            return Compilation(source, folder, "cc", flags_file.read_text().split())
    sys.exit(f"{source} is not part of the build, and no folder above it has a compile_flags.txt")


@functools.cache
def file_digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def stamp_for(compilation: Compilation, version: str) -> Path | None:
    """None if the includes cannot be found, which clang-tidy then explains."""
    rule = subprocess.run([compilation.compiler, *compilation.flags, "-M", compilation.source],
                          cwd=compilation.folder, capture_output=True, text=True)
    if rule.returncode != 0:
        return None
    included = [compilation.folder / name for name in shlex.split(rule.stdout.replace("\\\n", " "))[1:]]
    settings = [up / ".clang-tidy" for up in compilation.source.parents if up.is_relative_to(ROOT)]
    words = [version, str(compilation.source), *compilation.flags]
    digest = hashlib.sha256("\0".join(words).replace(str(ROOT), "").encode())
    for path in included + [path for path in settings if path.exists()]:
        digest.update(file_digest(path))
    return STAMPS / digest.hexdigest()


def passes(compilation: Compilation, version: str) -> bool:
    stamp = stamp_for(compilation, version)
    if stamp and stamp.exists():
        return True
    result = subprocess.run(["clang-tidy", "--quiet", compilation.source, "--", *compilation.flags],
                            cwd=compilation.folder, capture_output=True, text=True)
    findings = re.sub(r"(?m)^\d+ warnings? generated\.\n", "", result.stdout + result.stderr)
    verdict = "ok" if result.returncode == 0 else "FAILED"
    print(f"{findings}  {verdict} {compilation.source.relative_to(ROOT)}", flush=True)
    if stamp and result.returncode == 0:
        stamp.touch()
    return result.returncode == 0


def main(build: str, *names: str) -> int:
    database = read_database(Path(build))
    sources = [Path(name).resolve() for name in names]
    compilations = [database.get(source) or from_flags_file(source) for source in sources]
    version = subprocess.check_output(["clang-tidy", "--version"], text=True).split("Host CPU")[0]
    STAMPS.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(int(subprocess.check_output(ROOT / "scripts/jobs"))) as pool:
        results = list(pool.map(lambda compilation: passes(compilation, version), compilations))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
