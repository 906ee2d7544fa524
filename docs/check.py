"""Run every sh and python block of the README and the docs, as printed, in a scratch folder.

The Python blocks of a page run as one script, after its commands. Blocks that set the project up
(make, pip, git) are left to .ci/run.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [block for block in found if not re.search(r"^(make|pip|git) ", block, re.M)]


def main(pages):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"env": os.environ | {"PATH": path}, "capture_output": True, "text": True}
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["tianiso", "demo", "--no-report"], cwd=scratch, check=True, **options)
        for page in pages:
            folder = Path(scratch) / page.stem
            for name in ("examples", "tests"):
                shutil.copytree(ROOT / name, folder / name)
            shutil.copytree(Path(scratch) / "demo", folder / "demo")
            for program, language in ((["bash", "-ec"], "sh"), ([sys.executable, "-c"], "python")):
                done = subprocess.run(
                    [*program, "".join(blocks(page, language))], cwd=folder, **options
                )
                print(
                    f"{page.name}, {language}: {'failed' if done.returncode else 'ok'}", flush=True
                )
                if done.returncode:
                    print(done.stderr[-2000:])
                    failures += 1
    return failures


if __name__ == "__main__":
    sys.exit(
        main([*map(Path, sys.argv[1:])] or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))])
    )
