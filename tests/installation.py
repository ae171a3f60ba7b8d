"""The package as a user gets it: built, and installed outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from filelock import FileLock

ROOT = Path(__file__).parents[1]


def check(*command, cwd=None, env=None):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=inherited | (env or {}),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel_in(folder):
    """Built by way of the source archive, once for all of pytest's workers."""
    with FileLock(f"{folder}.lock"):
        if not list(folder.glob("*.whl")):
            check(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


class Installation:
    def __init__(self, folder, *packages):
        check(sys.executable, "-m", "venv", "--without-pip", folder)
        self.bin = folder / "bin"
        pip = sys.executable, "-m", "pip", "--python", self.bin / "python"
        check(*pip, "install", "--no-deps", *packages)
        where = self.run("python", "-c", "import site; print(site.getsitepackages()[0])")
        self.packages = Path(where.strip())
        # Dependencies are borrowed. A plain path does not bring the checkout's editable install.
        (self.packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        # So are compiled kernels. numba takes one only if the installed source is the same.
        for file in (ROOT / "src").rglob("*.nb[ic]"):
            if (target := self.packages / file.relative_to(ROOT / "src")).parent.is_dir():
                shutil.copy(file, target)

    def run(self, command, *arguments, **options):
        return check(self.bin / command, *arguments, **options)
