"""Debian's packages for the guest and for QEMU, unpacked into a cache. Nothing is installed."""

import hashlib
import lzma
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

CACHE = Path(__file__).parent / ".cache"
ROOT = CACHE / "root"
"""The guest's root file system, which also holds QEMU."""
KERNEL = CACHE / "vmlinuz"
MODULES = ROOT / "modules"
"""The kernel's modules, and in `order` their names, each after those that it needs."""
VERSIONS = CACHE / "versions.txt"

_PACKAGES = [
    "busybox-static",
    "hostapd",
    "iproute2",
    "iw",
    "python3",
    "qemu-system-x86",
    "wireless-regdb",
    "wpasupplicant",
]
# Debian 12's default kernel, 6.1, is older than most of the work on MLO. From 13 on it will do.
_KERNELS = ["linux-image-6.12-amd64", "linux-image-amd64"]
_MODULES = [
    *("virtio_pci", "virtio_console", "9pnet_virtio", "9p"),
    *("bridge", "veth"),
    *("ctr", "ccm", "cmac", "ghash_generic", "gcm", "mac80211_hwsim"),
]
LIBRARIES = ROOT / "usr/lib/x86_64-linux-gnu"
_APT = CACHE / "apt"
_STAMP = CACHE / "stamp"
_RECIPE = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
_TIMEOUT_S = 1800


class PackageError(Exception):
    """The packages cannot be had on this machine."""


def on_host(program: str) -> list[str]:
    """The command that runs an unpacked program outside the guest, on the unpacked libraries."""
    loader = LIBRARIES / "ld-linux-x86-64.so.2"
    return [str(loader), "--library-path", str(LIBRARIES), str(ROOT / "usr/bin" / program)]


def are_fetched() -> bool:
    """Whether this very file has filled the cache."""
    return _STAMP.exists() and _STAMP.read_text() == _RECIPE


def fetch() -> None:
    if are_fetched():
        return
    _require_debian()
    print(f"Fetching Debian's packages into {CACHE}", flush=True)
    if CACHE.exists():
        shutil.rmtree(CACHE)
    for folder in ("lists/partial", "archives/partial"):
        (_APT / folder).mkdir(parents=True)
    (_APT / "status").touch()
    _apt("apt-get", "update")
    _apt("apt-get", "install", "--download-only", "--no-install-recommends", "--yes", *_PACKAGES)
    _apt("apt-get", "download", _kernel_package())
    (kernel,), programs = _APT.glob("*.deb"), sorted(_APT.glob("archives/*.deb"))
    _lay_out_root(programs)
    _take_kernel(kernel)
    VERSIONS.write_text("".join(_run("dpkg-deb", "--show", deb) for deb in [kernel, *programs]))
    shutil.rmtree(_APT)
    _STAMP.write_text(_RECIPE)


def _require_debian() -> None:
    missing = [tool for tool in ("apt-get", "dpkg-deb", "tar") if not shutil.which(tool)]
    if platform.machine() != "x86_64":
        missing.append(f"an x86-64 processor (this is {platform.machine()})")
    if missing:
        raise PackageError(f"this machine lacks {', '.join(missing)}")


def _apt(tool: str, *arguments: str) -> str:
    """Told that nothing is installed, apt fetches every dependency, and needs no root."""
    options = {
        "Dir::State": _APT,
        "Dir::State::status": _APT / "status",
        "Dir::Cache": _APT,
        "Debug::NoLocking": "true",
    }
    flags = [f"-o{name}={value}" for name, value in options.items()]
    return _run(tool, "--quiet", *flags, *arguments, cwd=_APT)


def _kernel_package() -> str:
    for name in _KERNELS:
        depends = _apt("apt-cache", "depends", f"?exact-name({name})", "apt")
        if found := re.search(r"Depends: (linux-image-\S+)", depends):
            return found[1]
    raise PackageError(f"apt's sources have neither {' nor '.join(_KERNELS)}")


def _lay_out_root(debs: list[Path]) -> None:
    """Do by hand the little that the packages' own scripts would have done."""
    for name in ("bin", "sbin", "lib", "lib64"):
        (ROOT / "usr" / name).mkdir(parents=True)
        (ROOT / name).symlink_to(f"usr/{name}")
    for deb in debs:
        _unpack(deb, ROOT)
    for name in ("dev", "proc", "sys", "run", "tmp", "scratch", "var"):
        (ROOT / name).mkdir(exist_ok=True)
    if not (ROOT / "var/run").is_symlink():
        (ROOT / "var/run").symlink_to("../run")
    for applet in _run(ROOT / "bin/busybox", "--list").split():
        paths = [ROOT / folder / applet for folder in ("bin", "sbin")]
        if not any(path.exists() or path.is_symlink() for path in paths):
            paths[0].symlink_to("busybox")
    for name in ("regulatory.db", "regulatory.db.p7s"):
        (ROOT / "lib/firmware" / name).symlink_to(f"{name}-debian")
    # The root is read-only, so the guest would compile the library at every start of Python.
    (library,) = ROOT.glob("usr/lib/python3.*")
    _run(*on_host("python3"), "-I", "-m", "compileall", "-q", library)


def _take_kernel(deb: Path) -> None:
    tree = _APT / "kernel"
    tree.mkdir()
    _unpack(deb, tree)
    (image,) = tree.glob("boot/vmlinuz-*")
    shutil.copy(image, KERNEL)
    (listing,) = tree.rglob("modules.builtin")
    built_in = {_module_name(line) for line in listing.read_text().split()}
    files = {_module_name(path.name): path for path in tree.rglob("*.ko*")}
    order: list[str] = []

    def take(name: str) -> None:
        if name in order or name in built_in:
            return
        if name not in files:
            raise PackageError(f"{deb.name} has no module {name}")
        code = files[name].read_bytes()
        code = lzma.decompress(code) if files[name].suffix == ".xz" else code
        for needed in filter(None, re.search(rb"\0depends=([^\0]*)", code)[1].decode().split(",")):
            take(_module_name(needed))
        (MODULES / f"{name}.ko").write_bytes(code)
        order.append(name)

    MODULES.mkdir()
    for name in _MODULES:
        take(name)
    (MODULES / "order").write_text("\n".join(order) + "\n")


def _module_name(path: str) -> str:
    return Path(path).name.partition(".")[0].replace("-", "_")


def _unpack(deb: Path, folder: Path) -> None:
    # `dpkg-deb --extract` would replace the links /bin and /lib with folders.
    script = 'dpkg-deb --fsys-tarfile "$1" | tar -x --keep-directory-symlink -C "$2"'
    _run("bash", "-o", "pipefail", "-c", script, "unpack", deb, folder)


def _run(*command: str | Path, cwd: Path | None = None) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=_TIMEOUT_S)
    if done.returncode:
        raise PackageError(f"`{' '.join(map(str, command))}` failed:\n{done.stderr.strip()}")
    return done.stdout


if __name__ == "__main__":
    try:
        fetch()
    except (PackageError, subprocess.TimeoutExpired) as error:
        sys.exit(f"The radio tests need Debian 12 or later on x86-64, and its packages: {error}")
