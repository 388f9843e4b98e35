"""Finds the bundled data, and a file by its name or its path."""

from collections.abc import Callable, Collection
from pathlib import Path

from pfbench.errors import InputError, unknown


class NotFoundError(InputError):
    """No file was found for a name or a path."""


def bundled(folder: str) -> Path:
    """Return a data folder, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    inside = package / "bundled" / folder
    return inside if inside.is_dir() else package.parent / folder


def named_experiments() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("experiments").glob("*.yaml"))}


def find_experiment(name: str, base: Path = Path()) -> Path:
    experiments = named_experiments()
    if name in experiments:
        return experiments[name]
    return file_or_error("experiment", name, base, experiments, "`pfbench experiments` lists them")


def file_or_error(
    what: str,
    name: str,
    base: Path,
    named: Collection[str],
    hint: str,
    is_one: Callable[[Path], bool] = Path.is_file,
) -> Path:
    """Return `name` as a path from `base`. If there is none, suggest one of the `named`."""
    try:
        if is_one(path := base / Path(name).expanduser()):
            return path
    except (OSError, RuntimeError, ValueError) as error:
        raise NotFoundError(f"{name}: cannot be read: {error}") from None
    if not path.suffix and len(Path(name).parts) <= 1:
        raise NotFoundError(f"{unknown(what, name, named)} ({hint})")
    also = f"; for the standard {what}, write {path.stem}" if path.stem in named else ""
    raise NotFoundError(f"{path}: {'not a file' if path.exists() else 'no such file'}{also}")
