"""Redraw the manual's pictures, by running the tutorials: python docs/draw.py."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from mixbus.experiments.reporting.chart import PALETTE, Chart
from mixbus.problems import load_scenario

DOCS = Path(__file__).resolve().parent
BLOCK = re.compile(r"^```(python|console|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PICTURES = {
    "plan": "paper/figures/fig1.png",
    "services": "services/figures/fig2.png",
    "sweep": "sweep/figures/sweep.png",
    "shared": "shared/figures/sweep.png",
    "convergence": "compared/figures/convergence.png",
    "map": "town-map.png",
    "breaks": "simulated/figures/breaks.png",
    "design": "design.png",
}
WIDTH = 900  # pixels


def run(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def follow(tutorial: Path) -> None:
    for language, code in BLOCK.findall(tutorial.read_text("utf-8")):
        if named := re.match(r"# file: (\S+)", code):
            Path(named[1]).write_text(code, "utf-8")
        elif language == "python":
            run("-c", code)
        else:
            for line in code.splitlines():
                run("-m", *shlex.split(line))


def draw_design(figure: Figure) -> None:
    regions = [region.name for region in load_scenario("base").regions]
    groups = {
        "Seats of a bus": {"fixed\nroutes": 31, "door to\ndoor": 16},
        "Fixed routes, in each region": dict(zip(regions, (4, 5, 4, 4), strict=True)),
        "Door-to-door zones, in each region": dict(zip(regions, (3, 3, 3, 2), strict=True)),
    }
    axes, left = figure.subplots(), 0.0
    for (title, values), colour in zip(groups.items(), ("#555555", *PALETTE), strict=False):
        axes.text(left + len(values) / 2, 1.2, title, ha="center", color=colour)
        for name, value in values.items():
            axes.bar(left, 1, 1, align="edge", facecolor="white", edgecolor=colour, linewidth=1.5)
            axes.text(left + 0.5, 0.48, str(value), ha="center", va="center", size=15)
            axes.text(left + 0.5, -0.12, name, ha="center", va="top")
            left += 1
        left += 0.35
    axes.set(xlim=(-0.2, left - 0.1), ylim=(-0.8, 1.6), aspect="equal")
    axes.set_axis_off()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copytree(DOCS.parent / "examples", "examples")
        for page in sorted(DOCS.glob("tutorials/*.md")):
            follow(page)
        run("-m", "mixbus", "reproduce", "--only", "fig2", "--out", "services")
        Path("design.png").write_bytes(Chart("", "", draw_design, (7, 1.6)).render()["png"])
        for name, source in PICTURES.items():
            picture = Image.open(source).convert("RGB")
            picture.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
            picture.quantize(128).save(DOCS / "pictures" / f"{name}.png", optimize=True)
        os.chdir(DOCS)
