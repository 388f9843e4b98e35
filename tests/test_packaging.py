import os
import subprocess
import sys
import zipfile
from pathlib import Path

from conftest import ROOT


def test_the_wheel_works_by_name_outside_a_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall("site")
        assert not [name for name in wheel.namelist() if name.endswith("case118.m")]

    def installed(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, env=environment, encoding="utf-8")

    assert installed("-c", "import pfbench; print(pfbench.__file__)").startswith(str(tmp_path))
    printed = installed("-m", "pfbench", "run", "ill_conditioned", "--repeats", "1")
    assert "Table 5: ill-conditioned systems" in printed
    assert installed("-m", "pfbench", "table") == printed
    page = Path(installed("-m", "pfbench", "report").strip()).read_text(encoding="utf-8")
    for asset in "report.css", "report.js":
        assert (ROOT / "pfbench/report/page" / asset).read_text(encoding="utf-8") in page
    assert "does not hold" in installed("-m", "pfbench", "reproduce", "lm-ill", "--repeats", "1")
