import compileall
import csv
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from conftest import ROOT

HOME_AND_PAPERS = """
from pfbench.reproduce import papers
print(papers.__file__, *papers.bundled_papers(), sep="\\n")
"""


def lend_compiled_kernels(package):
    """Spare the wheel a compilation. A cache serves if the source's size and time agree."""
    for source in (ROOT / "pfbench").rglob("*.py"):
        if (copy := package / source.relative_to(ROOT / "pfbench")).exists():
            shutil.copystat(source, copy)
            for cached in (source.parent / "__pycache__").glob(f"{source.stem}.*"):
                (copy.parent / "__pycache__").mkdir(exist_ok=True)
                shutil.copy(cached, copy.parent / "__pycache__")
    compileall.compile_dir(package, quiet=1)


def test_the_wheel_works_by_name_outside_a_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall("site")
        assert not [name for name in wheel.namelist() if name.endswith("case118.m")]
    lend_compiled_kernels(tmp_path / "site" / "pfbench")

    def installed(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, env=environment, encoding="utf-8")

    home, *papers = installed("-c", HOME_AND_PAPERS).splitlines()
    assert (home.startswith(str(tmp_path)), "lm-ill" in papers) == (True, True)
    printed = installed("-m", "pfbench", "run", "ill_conditioned", "--repeats", "1")
    assert "Table 5: ill-conditioned systems" in printed
    assert installed("-m", "pfbench", "table") == printed
    page = Path(installed("-m", "pfbench", "report").strip()).read_text(encoding="utf-8")
    for asset in "report.css", "report.js":
        assert (ROOT / "pfbench/report/page" / asset).read_text(encoding="utf-8") in page
    assert "| NR " in installed("-m", "pfbench", "rank")
    shutil.copytree(ROOT / "examples" / "dynamic_homotopy", "elsewhere")
    scored = installed("-m", "pfbench", "reproduce", "elsewhere/paper.yaml", "--format", "csv")
    rows = list(csv.DictReader(scored.splitlines()))
    assert {row["evidence"] for row in rows} == {"predicted", ""}
    assert all(row["verdict"] == "exact" for row in rows if float(row["published"]) < 1e3)
    assert len(rows) == 18
