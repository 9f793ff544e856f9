"""Time report, export and verify on a results folder, and how soon the report is on the screen.

Usage: python benchmarks/exploring.py GRAPH DIR
"""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

FIRST_FRAME = (
    "new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
)


def cpu_seconds(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "qcmine", *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def seconds_to_open(page_file):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(page_file.resolve().as_uri())
        return page.evaluate(FIRST_FRAME) / 1000


def main(graph, folder):
    print(f"report: {cpu_seconds('report', folder):.1f} s of CPU")
    page_file = Path(folder, "report.html")
    print(f"  {page_file.stat().st_size / 1e6:.1f} MB, open in {seconds_to_open(page_file):.2f} s")
    print(f"verify: {cpu_seconds('verify', graph, folder):.1f} s of CPU")
    for options in ("--format csv", "--format csv --distinct 0.9"):
        seconds = cpu_seconds("export", folder, "--output", os.devnull, *options.split())
        print(f"export {options}: {seconds:.1f} s of CPU")


if __name__ == "__main__":
    main(*sys.argv[1:])
