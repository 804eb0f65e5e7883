"""Run Sage's doctester on the package, the manual and the README."""

import os
import re
import subprocess
import sys
import tempfile
import textwrap
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

with tempfile.TemporaryDirectory() as folder:
    # The doctester reads no Markdown.
    blocks = re.findall(r"```\w*\n(sage: .*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)
    readme = Path(folder, "README.rst")
    readme.write_text("::\n\n" + textwrap.indent("".join(blocks), "    "), encoding="utf-8")
    modular = [sys.executable, "-m", "sage.doctest", "--environment=sage_environment"]
    command = modular if find_spec("passagemath_singular") else ["sage", "-t"]
    paths = [ROOT / "sage_dalg", *sorted((ROOT / "doc").glob("*.rst")), readme]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])}
    arguments = ["--force-lib", "--only-errors", "--optional=sage", *(sys.argv[1:] or paths)]
    sys.exit(subprocess.run([*command, *arguments], env=environment, cwd=folder).returncode)
