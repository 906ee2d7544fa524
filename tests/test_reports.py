"""The report of every command, in a browser that has no network."""

import contextlib
import json
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
# Those whose reports the demo does not write.
COMMANDS = [
    "logs {demo}/logs.las --checkshots {demo}/checkshots.csv",
    "vpvs {demo}/logs.las",
    "run elastic_logs {demo}/logs.las",
    "velocities modelled/rocks.csv",
    "crosswell modelled/picks.csv",
    "attenuation modelled/rays.csv --near modelled/near.sgy --far modelled/far.sgy "
    "--frequency-hz 200",
]

pytestmark = [
    pytest.mark.xdist_group("demo"),
    pytest.mark.skipif(not BROWSER, reason="Chromium is not installed"),
]


@pytest.fixture
def reports(demo, command, tmp_path):
    with contextlib.chdir(tmp_path):
        runpy.run_path(str(Path(__file__).parents[1] / "examples/anisotropy_data.py"))
        runs = [command(*(word.format(demo=demo) for word in line.split())) for line in COMMANDS]
    assert not any(run.status for run in runs), [run.err for run in runs]
    return [*demo.rglob("report.html"), *(run.folder / "report.html" for run in runs)]


def test_images_show_and_nothing_is_fetched_or_too_wide(reports, tmp_path):
    # The pages have no script of their own, so each is looked at from a page around them.
    frames = "".join(
        f'<iframe width="{width}" src="{report.as_uri()}"></iframe>'
        for report in reports
        for width in (1280, 720)  # A laptop, and a sheet of paper.
    )
    (tmp_path / "all.html").write_text(
        frames + "<script>onload = () => document.body.innerText = JSON.stringify("
        "Array.from(frames, page => ({"
        "shown: Array.from(page.document.images, image => image.naturalWidth > 0),"
        "requests: page.performance.getEntriesByType('resource').length,"
        "overflow: page.document.documentElement.scrollWidth - page.innerWidth})))</script>"
    )
    flags = ["--headless", "--no-sandbox", "--allow-file-access-from-files", "--dump-dom"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    page = subprocess.run(
        [BROWSER, *flags, (tmp_path / "all.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    found = json.loads(re.search(r"\[\{.*\}\]", page.stdout)[0])
    assert len(found) == 2 * len(reports)
    assert all(one["shown"] and all(one["shown"]) for one in found)
    assert all(one["requests"] == 0 and one["overflow"] <= 0 for one in found), found
