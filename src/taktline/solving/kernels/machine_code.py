"""Keeping compiled kernels on disk.

Numba's own store has an index and numbered files, which it writes one after the other. Two processes, or one that
is stopped in between, can leave the index pointing at the wrong code. It also watches only the kernel's own source
file. Here each compiled kernel is one file that says what it was compiled from, and is replaced whole.
"""

import contextlib
import functools
import hashlib
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_CONSTANTS = re.compile(rb"^from (taktline[\w.]*) import (?:\([^)]*|.*)\b[A-Z][A-Z_]+\b", re.MULTILINE)


class _ProbedOnce:
    """Tries a cache folder with one file.

    Numba tries it through `tempfile`. On Windows that takes a permission error for a name in use, and goes on
    to other names, up to two thousand million of them: a read-only install would hang.
    """

    def ensure_cache_path(self: Any) -> None:
        folder = Path(self.get_cache_path())
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / f"probe.{uuid.uuid4().hex}"
        probe.touch()
        with contextlib.suppress(OSError):  # A virus scanner may still hold it.
            probe.unlink()


class _Folders(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Numba's own choice of folder: `NUMBA_CACHE_DIR`, else beside the source, else the user's cache folder."""

    _locator_classes = tuple(
        type(locator.__name__, (_ProbedOnce, locator), {}) for locator in caching.CacheImpl._locator_classes
    )


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """One kernel's compiled forms. Making one raises RuntimeError where no folder can be written."""

    _impl_class = _Folders

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._cache_file = _Files(Path(self.cache_path), stem, _fingerprint(function.__module__))

    def holds(self, signature: object, codegen: object) -> bool:
        return self._cache_file.code(self._index_key(signature, codegen)) is not None

    def load_overload(self, signature: object, context: object) -> Any:
        # Numba would first import its whole compiler, a quarter of a second. Finished code needs only its runtime.
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(OSError):  # A full disk costs the next run a compilation, and no more.
            self._save_overload(signature, compiled)


class _Files:
    """A file for each signature and processor: a seal over the sources and the code, then the code."""

    def __init__(self, folder: Path, stem: str, sources: bytes) -> None:
        self._folder, self._stem, self._sources = folder, stem, sources

    def code(self, key: tuple[object, ...]) -> bytes | None:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        seal, code = content[:32], content[32:]
        return code if seal == self._seal(code) else None

    def load(self, key: tuple[object, ...]) -> Any:
        if (code := self.code(key)) is None:
            return None
        saved_key, compiled = pickle.loads(code)
        return compiled if saved_key == key else None

    def save(self, key: tuple[object, ...], compiled: object) -> None:
        code, path = dumps((key, compiled)), self._path(key)
        unfinished = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            unfinished.write_bytes(self._seal(code) + code)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)

    def _path(self, key: tuple[object, ...]) -> Path:
        signature, processor, *_ = key
        kind = hashlib.sha256(repr((signature, processor, sys.implementation.cache_tag)).encode())
        return self._folder / f"{self._stem}.{kind.hexdigest()[:12]}.nbc"

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(numba.__version__.encode() + self._sources + code).digest()


@functools.cache
def _fingerprint(module: str) -> bytes:
    """A digest of a module, and of every module whose compiled functions, tuples or constants it can reach."""
    sources: dict[str, bytes] = {}
    waiting = [module, *(f"{__package__}.{name}" for name in ("compiling", "linking", "by_reference"))]
    while waiting:
        if (name := waiting.pop()) in sources or name not in sys.modules:
            continue
        sources[name] = Path(sys.modules[name].__file__ or "").read_bytes()
        waiting += (found.decode() for found in _CONSTANTS.findall(sources[name]))
        homes = map(_home, list(vars(sys.modules[name]).values()))
        # A package holds whichever of its modules happen to be loaded, so those must not count.
        waiting += (
            home for home in homes if home.startswith("taktline.") and not home.startswith(f"{name}.")
        )
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).digest()


def _home(value: object) -> str:
    """The module that a value comes from, if compiled code could use it."""
    if isinstance(value, Dispatcher) or (isinstance(value, type) and issubclass(value, tuple)):
        return str(value.__module__)
    return value.__name__ if isinstance(value, type(sys)) else ""
