"""Print constraints for pip that hold each dependency at the least version that is allowed."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"]:
    name, least = requirement.split(">=")
    print(f"{name}=={least}")
