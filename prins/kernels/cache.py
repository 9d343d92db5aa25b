"""Where compiled kernels are kept. Never in the installed package, which may be read-only."""

import os
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path | None:
    """The first folder that can be written to, or None."""
    chosen = os.environ.get("PRINS_CACHE_DIR")
    numba_folder = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        preferred = Path(chosen)
    elif numba_folder:
        preferred = Path(numba_folder) / "prins"
    else:
        import platformdirs

        preferred = platformdirs.user_cache_path("prins")
    if _is_writable(preferred):
        return preferred
    import getpass

    owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    fallback = Path(tempfile.gettempdir()) / f"prins-cache-{owner}"
    # The cache holds code, so a folder that another user put in the shared place will not do.
    if _is_writable(fallback) and (isinstance(owner, str) or fallback.lstat().st_uid == owner):
        return fallback
    return None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
