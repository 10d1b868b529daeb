"""A run's spec in its folder: the config, and under `inputs` copies of all that it names."""

import shutil
from itertools import count
from pathlib import Path

from gpgammon._util.files import make_folder, write_atomically
from gpgammon._util.own_code import CodeFile
from gpgammon._util.schema import Schema
from gpgammon.errors import GpgammonError, log
from gpgammon.experiment import folder as files
from gpgammon.experiment.config import CONFIG, to_toml
from gpgammon.experiment.spec import INPUTS_FOLDER, RunSpec, has_no_file
from gpgammon.gp.primitives.fingerprints import fingerprints_of
from gpgammon.players.formats import to_json

_FINGERPRINTS = f"{INPUTS_FOLDER}/fingerprints.json"


class _Record(Schema):
    format: str = "gpgammon-fingerprints"
    version: int = 1
    constants: tuple[float, float]
    fingerprints: dict[str, str]


def write_spec(folder: Path, spec: RunSpec) -> None:
    if not (folder / CONFIG).exists():
        # A run that was killed as it began may have left the inputs of another command.
        shutil.rmtree(folder / INPUTS_FOLDER, ignore_errors=True)
    players = {name: to_json(player) for name, player in spec.named.items() if not has_no_file(name)}
    for name, text in (players | spec.data).items():
        if not (folder / name).exists():
            make_folder(folder / INPUTS_FOLDER)
            write_atomically(folder / name, text)
    keep_own_code(folder, spec)
    write_atomically(folder / CONFIG, to_toml(spec.settings))


def keep_own_code(folder: Path, spec: RunSpec) -> None:
    """The copies are a record. Like any such file, one runs only when the user names it."""
    pset = spec.pset
    if not pset.is_built_in and not (folder / _FINGERPRINTS).exists():
        make_folder(folder / INPUTS_FOLDER)
        record = _Record(constants=pset.constants, fingerprints=fingerprints_of(pset))
        files.write_json(folder / _FINGERPRINTS, record.model_dump())
    for file in spec.own_files():
        make_folder(folder / INPUTS_FOLDER)
        first = folder / INPUTS_FOLDER / file.name
        for path in (first.with_stem(f"{first.stem}-{number}") if number > 1 else first for number in count(1)):
            if not path.exists():
                write_atomically(path, file.source)
                if path != first:
                    log.warning("%s was edited since this run began; the new text is kept as %s", file.name, path)
            if CodeFile.read(path, "Python").source == file.source:
                break


def read_spec(folder: Path) -> RunSpec:
    """Refuses primitives that no longer do what they did when the run began."""
    settings, path = files.read_settings(folder), folder / _FINGERPRINTS
    if not path.exists():
        return RunSpec.gather(settings, folder)
    record = _Record.checked(files.read_json(path, "fingerprints"), str(path))
    spec = RunSpec.gather(settings, folder, fingerprints=record.fingerprints)
    if tuple(spec.pset.constants) != record.constants:
        raise GpgammonError(
            f"the range of constants in {spec.pset.name} has changed: this run began with {record.constants}"
        )
    return spec
