"""The sites that are done, kept on disk as they finish so that an interrupted batch can resume."""

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

from rbca_mc.base.writing import explained, write_file
from rbca_mc.dataset.run_result import to_json, versions
from rbca_mc.statistics.analysis import choose_seed

Outcome = dict[str, Any]
NAME = ".rbca-mc-sites.jsonl"


def fingerprint(document: str) -> str:
    """Of everything on which a site's numbers depend: its study with all data read in, and the software."""
    return hashlib.sha256((json.dumps(versions()) + document).encode("utf-8", "replace")).hexdigest()


class Journal:
    """One line for each site. A line that was cut short is passed over, and its site is done again."""

    def __init__(self, folder: Path | None, seed: int | None) -> None:
        self._path = folder and folder / NAME
        self.done: dict[str, Outcome] = {}
        lines = self._path.read_bytes().splitlines() if self._path and self._path.is_file() else []
        self._resumed = bool(lines)
        for line in lines:
            with contextlib.suppress(ValueError, KeyError, TypeError):
                record = json.loads(line)
                if record["check"] == fingerprint(record["outcome"]):
                    self.done[record["site"]] = json.loads(record["outcome"])
                    seed = record["seed"] if seed is None else seed
        self.seed = choose_seed(seed)

    def add(self, site: str, outcome: str) -> None:
        """`outcome` is JSON."""
        self.done[site] = json.loads(outcome)
        if self._path:
            with explained(self._path):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("ab") as file:
                    file.write(self._line(site, outcome))

    def keep_only(self, sites: list[str]) -> None:
        if self._path and self._resumed:  # otherwise it holds no others
            kept = [site for site in dict.fromkeys(sites) if site in self.done]
            write_file(self._path, b"".join(self._line(site, to_json(self.done[site])) for site in kept))

    def _line(self, site: str, outcome: str) -> bytes:
        return (
            b"\n"
            + json.dumps({"site": site, "seed": self.seed, "outcome": outcome, "check": fingerprint(outcome)}).encode()
        )
