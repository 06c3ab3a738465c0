"""Loads a user's own Python file, in such a way that what it defines can be sent to workers."""

import hashlib
import importlib
import sys
from pathlib import Path
from types import ModuleType

import cloudpickle

from netsim.errors import InputError, located
from netsim.scenario.text import read_text


def load_file(path: Path) -> ModuleType:
    """Run a file as a module, once for each version of its text. It may import the files beside it."""
    path = path.expanduser().absolute()
    source = read_text(path)
    version = hashlib.blake2b(f"{path}\0{source}".encode(errors="replace"), digest_size=6).hexdigest()
    name = f"netsim_user_{version}"
    if name in sys.modules:
        return sys.modules[name]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    known = set(sys.modules)
    sys.path.insert(0, str(path.parent))
    importlib.invalidate_caches()
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        del sys.modules[name]
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}. Mend the Python there.") from None
    except Exception as error:
        del sys.modules[name]
        raise located(error, f"loading {path.name}") from error
    finally:
        sys.path.remove(str(path.parent))
    # Workers may not have these files, so their classes and functions travel whole, not by name.
    beside = (sys.modules[new] for new in set(sys.modules) - known)
    for own in (module, *(other for other in beside if _is_beside(other, path))):
        cloudpickle.register_pickle_by_value(own)
    return module


def _is_beside(module: ModuleType, path: Path) -> bool:
    return Path(getattr(module, "__file__", None) or "") == path.with_name(f"{module.__name__}.py")
