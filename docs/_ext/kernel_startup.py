"""Run in each tutorial's kernel, so that a `!command` that fails also fails the build.

The command writes to a pipe and not to a terminal, which keeps progress bars out of the page.
"""

import subprocess
from pathlib import Path

from IPython import get_ipython


def _run_or_raise(command: str) -> None:
    done = subprocess.run(
        get_ipython().var_expand(command, depth=1),
        shell=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    # The temporary folder's name means nothing to a reader.
    print(done.stdout.replace(f"{Path.cwd()}/", ""), end="")
    if done.returncode:
        raise RuntimeError(f"`{command}` ended with status {done.returncode}:\n{done.stdout}")


get_ipython().system = _run_or_raise
