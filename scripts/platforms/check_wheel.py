"""Check that a wheel's tags fit its library, and that this needs only the system's own."""

import argparse
import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import lief


class Platform(NamedTuple):
    #: Patterns: of the wheel's platform tag, and of the libraries that every such system has.
    tag: str
    libraries: str
    processor: str


_GLIBC = r"(libc|libm|libdl|librt|libutil|libpthread|libgcc_s|ld-linux[-\w]*)\.so\.\d"
_MACOS = r"/usr/lib/lib(System\.B|iconv\.2|charset\.1)\.dylib"
_WINDOWS = r"(?i)(python3|kernel32|ntdll|msvcrt|bcryptprimitives|userenv|ws2_32|api-ms-win-.*)\.dll"
PLATFORMS = {
    "x86_64-unknown-linux-gnu": Platform(r".*manylinux_2_17_x86_64.*", _GLIBC, "X86_64"),
    "aarch64-unknown-linux-gnu": Platform(r".*manylinux_2_17_aarch64.*", _GLIBC, "ARM64"),
    "x86_64-unknown-linux-musl": Platform("musllinux_1_2_x86_64", r"libc\.so", "X86_64"),
    "x86_64-pc-windows-gnu": Platform("win_amd64", _WINDOWS, "X86_64"),
    "aarch64-apple-darwin": Platform(r"macosx_(\d+)_(\d+)_arm64", _MACOS, "ARM64"),
    "x86_64-apple-darwin": Platform(r"macosx_(\d+)_(\d+)_x86_64", _MACOS, "X86_64"),
}


def library_of(wheel: Path) -> Any:
    with zipfile.ZipFile(wheel) as archive, tempfile.TemporaryDirectory() as folder:
        (name,) = (name for name in archive.namelist() if name.endswith((".so", ".pyd")))
        return lief.parse(archive.extract(name, folder))


def faults(wheel: Path, platform: Platform) -> Iterator[str]:
    if not (tag := re.fullmatch(rf".*-cp310-abi3-{platform.tag}\.whl", wheel.name)):
        yield f"its tags are not cp310-abi3-{platform.tag}"
    library = library_of(wheel)
    if (processor := library.abstract.header.architecture.name) != platform.processor:
        yield f"it is for {processor}"
    if not any("PyInit__core" in function.name for function in library.exported_functions):
        yield "Python could not import it"
    for name in library.abstract.libraries:
        if "_core" not in name and not re.fullmatch(platform.libraries, name):
            yield f"it needs {name}"
    if tag and isinstance(library, lief.MachO.Binary):
        oldest = (
            library.build_version.minos if library.build_version else library.version_min.version
        )
        if list(oldest[:2]) > list(map(int, tag.groups())):
            yield f"it needs macOS {oldest[0]}.{oldest[1]}, which is later than its tag says"
        if processor == "ARM64" and not library.has_code_signature:
            yield "it has no signature, without which Apple's processors will not run it"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=PLATFORMS)
    parser.add_argument("wheel", type=Path)
    arguments = parser.parse_args()
    # It complains of an offset in the libraries that zig links for macOS, yet reads them.
    lief.logging.disable()
    found = list(faults(arguments.wheel, PLATFORMS[arguments.target]))
    print(f"{arguments.wheel.name}: {'; '.join(found) or 'its tags and libraries are in order'}")
    return bool(found)


if __name__ == "__main__":
    raise SystemExit(main())
