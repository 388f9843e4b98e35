"""The tutorial, run as it is printed."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, cli
from few_problems import few_problems, ship_made_up_results


@pytest.fixture(autouse=True)
def _few_problems_to_rank_on(tmp_path):
    with few_problems(tmp_path):
        ship_made_up_results({"NR": {"name": "nr"}})
        yield


def test_from_a_solver_to_a_page():
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    typesetting = []
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language != "sh":
            Path(block.split()[1]).write_text(block, encoding="utf-8")
            continue
        for command, _, target in (line.partition(" > ") for line in block.splitlines()):
            program, *arguments = shlex.split(command)
            if program != "pfbench":
                typesetting.append([program, *arguments])
                continue
            result = cli(*arguments)
            assert result.exit_code == 0, result.output
            if target:
                Path(target).write_text(result.stdout, encoding="utf-8")
    assert len(set(re.findall(r"case[\w\\]+", Path("table.tex").read_text(encoding="utf-8")))) == 7
    if not shutil.which("pdflatex"):
        pytest.skip("setting the page needs LaTeX")
    for command in typesetting:
        subprocess.run(command, check=True, stdin=subprocess.DEVNULL, capture_output=True)
    log = Path("paper.log").read_text(errors="replace")
    assert not re.findall("Overfull.*|.*undefined.*", log)
    assert "paper.pdf (1 page" in log
