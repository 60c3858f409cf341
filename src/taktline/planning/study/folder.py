"""A study's folder: what was asked, in `study.json`, and each finished run's result under `runs`."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from taktline.files import output
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options
from taktline.planning.study.run import row_of
from taktline.planning.study.variation import BLANK
from taktline.plant import exporting, values
from taktline.plant.errors import InputError, listed
from taktline.plant.records import RECORDS
from taktline.solving.loading import plant_of, read
from taktline.solving.result import Result

FORMAT = 1
_MANIFEST = "study.json"
_LONGEST_NAME = 80
"""Of the readable part of a run's file name. Windows allows a whole path 260 characters."""


class Folder:
    """A run is known by its values, so a study may be resumed with more of them, or with fewer."""

    def __init__(self, path: Path, experiment: Experiment, options: Options) -> None:
        self._path, self._experiment = path, experiment
        self._asked = _manifest(experiment, options)
        output.check_target(path / _MANIFEST, [".json"], plant_of(experiment.source).source)
        if (path / _MANIFEST).exists():
            self._refuse_changes()
        elif path.is_dir() and any(not entry.name.startswith(".") for entry in path.iterdir()):
            raise InputError(
                f"{path}: this folder holds other files, and no study. Choose a new or empty one."
            )

    def _refuse_changes(self) -> None:
        manifest = self._path / _MANIFEST
        try:
            stored = json.loads(manifest.read_bytes())
            if (version := stored["study folder"]) != FORMAT:
                cause = f"this study has format {version}, which needs a later taktline."
                raise InputError(f"{manifest}: {cause}")
            changes = list(self._changes(stored))
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{manifest}: this is not a study's file, or it is damaged.") from None
        if changes:
            raise InputError(
                f"{self._path}: this study cannot be resumed, since {' and '.join(changes)}. "
                "Undo that, or choose another folder."
            )

    def _changes(self, stored: Mapping[str, Any]) -> Iterator[str]:
        then, now = plant_of(read(stored["plant"])), plant_of(read(self._asked["plant"]))
        if tables := [name for name in RECORDS if getattr(then, name) != getattr(now, name)]:
            yield f"the plant has changed (in {listed(tables)})"
        if stored["plan"] != self._asked["plan"]:
            yield "the saved result that it runs on has changed"
        before, after = stored["options"], self._asked["options"]
        told = [
            f"{name.replace('_', ' ')} was {_written(before.get(name))}, and is now {_written(after.get(name))}"
            for name in {**before, **after}
            if before.get(name) != after.get(name)
        ]
        if told:
            yield f"the options have changed ({'; '.join(told)})"

    def file(self, run: int) -> str:
        """Readable, and made unique by a digest."""
        chosen = self._experiment.values(run)
        words = " ".join(f"{name}={BLANK if own is None else own}" for name, own in sorted(chosen.items()))
        readable = re.sub(r"[^A-Za-z0-9.=]+", "-", words).strip("-.")[:_LONGEST_NAME]
        return f"runs/{readable}-{_digest(chosen)[:12]}.json"

    def row(self, run: int, warnings: list[str]) -> dict[str, Any] | None:
        """The row of a run that is already there."""
        path = self._path / self.file(run)
        try:
            return row_of(json.loads(path.read_bytes()))
        except FileNotFoundError:
            return None
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            warnings.append(f"{path}: this file was damaged, so its run was made again.")
            return None

    def keep(self, run: int, document: str) -> None:
        """Save a run. The folder is made only now, so that a refused study leaves nothing behind."""
        if not (self._path / _MANIFEST).exists():
            output.write(self._path / _MANIFEST, json.dumps(self._asked).encode())
        output.write(self._path / self.file(run), f"{document}\n".encode())


def _manifest(experiment: Experiment, options: Options) -> dict[str, Any]:
    """All that must be the same for a saved run to stand in for a new one."""
    source = experiment.source
    asked = {name: value for name, value in options.to_json().items() if name != "vary"}
    if options.start:
        asked["start"] = _plan_digest(options.start)
    return {
        "study folder": FORMAT,
        "options": asked,
        "plant": exporting.to_json(plant_of(source)),
        "plan": _plan_digest(source) if isinstance(source, Result) else None,
    }


def _plan_digest(result: Result) -> str:
    return _digest([result.kind, dict(result.options), dict(result.solution)])[:16]


def _digest(document: object) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def _written(value: object) -> str:
    return "not given" if value is None else ",".join(values.names(value))
