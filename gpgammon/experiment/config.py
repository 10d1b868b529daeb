"""From a preset or a TOML file, and overrides, to checked settings."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import tomli_w

from gpgammon._util.files import as_path, read_text
from gpgammon._util.schema import tidy_keys
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.training.method import Method
from gpgammon.training.methods.function_method import ClassMethod, FunctionMethod
from gpgammon.training.parts import plain_name
from gpgammon.training.registry import built_in_part, own_part, part_names
from gpgammon.training.settings import VERSION, Settings

CONFIG = "config.toml"
_PRESETS = Path(__file__).with_name("presets")
_MAX_BYTES = 2**20
_MAX_DEPTH = 8
# These say where or how often a run is made, which no config holds.
_NOT_SETTINGS = ("workers", "out", "runs", "vary", "cluster", "cluster_wait")


def preset_names() -> list[str]:
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def config_file(config: str | os.PathLike[str]) -> Path:
    """A preset's file, a run's or the user's. A preset's name wins over a file of that name."""
    path, name = as_path(config, "a config"), os.fspath(config)
    if name.strip().lower() in preset_names():
        return _PRESETS / f"{name.strip().lower()}.toml"
    if os.path.isfile(path / CONFIG):
        return path / CONFIG
    if os.path.exists(path) or path.suffix or len(path.parts) > 1:
        return path
    raise GpgammonError(f"there is no preset {quoted(name)}. {suggest(name, preset_names())}")


def load_settings(config: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Settings:
    """`overrides` maps keys such as `population` or `tree.max_nodes` to values."""
    data = _read(config_file(config))
    for key, value in (overrides or {}).items():
        for part in reversed(key.split(".")):
            value = {part: value}
        data = _merged(data, value)
    try:
        return check_settings(data, "")
    except GpgammonError as error:
        # The file is named only if the fault is its own, and not an override's.
        try:
            check_settings(_read(config_file(config)), "")
        except GpgammonError as own:
            if str(own) == str(error):
                raise GpgammonError(f"{os.fspath(config)}: {error}") from None
        raise


def check_settings(data: dict[str, Any], source: str) -> Settings:
    place = f"{source}: " if source else ""
    if isinstance(data.get("version"), int) and data["version"] > VERSION:
        raise GpgammonError(f"{place}its format version is {data['version']}; upgrade gpgammon to read it")
    if key := next((key for key in _NOT_SETTINGS if key in data), None):
        raise GpgammonError(
            f"{place}{key} is not a key of the config. Give it as --{key.replace('_', '-')} (in Python, as {key}=)"
        )
    method = plain_name(str(data.get("method", "evolution")))
    if not (data.get("parts") or built_in_part("method", method) or own_part("method", method)):
        raise GpgammonError(
            f"{place}method cannot be {quoted(data['method'])}. {suggest(method, part_names('method'))} "
            "For your own, add --parts FILE.py"
        )
    if isinstance(data.get("start"), str | os.PathLike):
        data = {**data, "start": [os.fspath(data["start"])]}
    return method_class(method).SETTINGS.checked(_up_to_date(data), source)


def method_class(name: str) -> type[Method[Any]]:
    if part := built_in_part("method", name):
        return cast(type[Method[Any]], part.function)
    function = getattr(own_part("method", name), "function", None)
    return ClassMethod if isinstance(function, type) and issubclass(function, Method) else FunctionMethod


def _up_to_date(data: dict[str, Any]) -> dict[str, Any]:
    """Each version only added keys, and each key's default is what the versions before it did."""
    return {**data, "version": VERSION} if str(data.get("version")) in ("1", "2", "3") else data


def parse_assignment(text: str) -> tuple[str, Any]:
    """`KEY=VALUE`, where the value is TOML or else plain text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals):
        raise GpgammonError(f"--set takes KEY=VALUE, as in population=64, not {quoted(text)}")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value


def to_toml(settings: Settings) -> str:
    return tomli_w.dumps(settings.model_dump())


def _read(path: Path) -> dict[str, Any]:
    # TOML spells its truth values in lower case only; people do not.
    text = re.sub(r"(?im)^([\w. \t-]+=\s*)(true|false)\b", lambda m: m[1] + m[2].lower(), read_text(path, _MAX_BYTES))
    try:
        data = _merged({}, tomllib.loads(text))
    except RecursionError:
        raise GpgammonError(f"{path} is nested too deeply to be a config") from None
    except GpgammonError as error:
        raise GpgammonError(f"{path}: {error}") from None
    except ValueError as error:
        hint = ". Write a Windows path in single quotes" if "\\" in str(error) or "hex" in str(error) else ""
        raise GpgammonError(f"{path} is not valid TOML: {error}{hint}") from None
    if not data:
        raise GpgammonError(f"{path} is empty: it sets no key")
    if "preset" not in data:
        return data
    preset = str(data.pop("preset")).strip().lower()
    if preset not in preset_names():
        raise GpgammonError(f"{path}: there is no preset {quoted(preset)}. {suggest(preset, preset_names())}")
    return _merged(_read(config_file(preset)), data)


def _merged(base: dict[str, Any], changes: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    if depth > _MAX_DEPTH:
        raise GpgammonError("its tables are nested too deeply")
    merged = dict(base)
    for key, value in tidy_keys(changes).items():
        below = merged[key] if isinstance(merged.get(key), dict) else {}
        merged[key] = _merged(below, value, depth + 1) if isinstance(value, dict) else value
    return merged
