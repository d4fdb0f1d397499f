"""Folders stored in format 1, which knew only bus problems."""

from .records import Entry, Manifest


def upgraded(manifest: Manifest) -> Manifest:
    """The manifest in today's layout. Its `format_version` still says where it came from."""

    def named(entry: Entry) -> Entry:
        return entry | {"problem": f"{entry['scenario']} {entry['operation']}"}

    def described(problem: Entry) -> Entry:
        inputs = {key: problem["inputs"][key] for key in ("scenario", "fleets")}
        inputs["given"] = manifest["scenarios"][problem["scenario"]]
        added = {"dispatch": problem["inputs"]["dispatch"], "unit": "$/day", "optimum": None}
        return named(problem) | added | {"objectives": [], "inputs": inputs}

    problems = list(map(described, manifest["problems"]))
    return manifest | {"problems": problems, "runs": list(map(named, manifest["runs"]))}
