"""A function with all that it refers to, as bytes for another process of the same Python.

Pickle saves a function by its name alone, which is no use for one from a notebook, a closure or a
lambda. The cloudpickle package solves that, but is not to be had everywhere that pandas is, and its
bytes may differ each time, so an experiment would not know a function that it has run. A function's
script is this file's text and one more line, so this imports the standard library alone.
"""
from __future__ import annotations

import base64
import builtins
import dis
import functools
import importlib
import io
import marshal
import pickle
import sys
import types
from typing import Any, Callable, Iterator

THIS_MODULE = "fabplan._frozen"
CACHED_FUNCTION: Any = type(functools.lru_cache(len))


def _global_names(code: types.CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS",
                                  "DELETE_GLOBAL"):
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _global_names(constant)


def _module(number: int, home: str | None, package: str | None) -> types.ModuleType:
    """Holds the variables that the copies of one module's functions share.

    Where the policy's own module is imported as well, as for a class, that serves. Any other is in
    sys.modules too, where multiprocessing looks for a function.
    """
    if home is not None and home in sys.modules:
        return sys.modules[home]
    module = types.ModuleType(f"fabplan_copy_{number}")
    vars(module).update(__builtins__=builtins, __package__=package)
    sys.modules[module.__name__] = module
    return module


def _code(without_constants: bytes, constants: list[Any]) -> Any:
    return marshal.loads(without_constants).replace(co_consts=tuple(constants))


def _bare_function(code: types.CodeType, module: types.ModuleType, cells: Any) -> Any:
    return types.FunctionType(code, vars(module), closure=cells)


def _fill_function(function: Any, state: Any) -> None:
    variables, attributes = state
    function.__globals__.update(variables)
    for name, value in attributes.items():
        setattr(function, name, value)


def _bare_cell() -> Any:
    return types.CellType()


def _fill_cell(cell: Any, state: Any) -> None:
    cell.cell_contents, = state


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Call:
    """Is thawed as what the call gives."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> Any:
        return self._call


class _Freezer(pickle.Pickler):
    """Saves the policy's own functions whole, and a library's by name.

    A function's variables are set after it is made, since they may refer back to it.
    """

    def __init__(self, file: io.BytesIO, home: Any) -> None:
        super().__init__(file)
        self._home = home
        self._scopes: dict[int, _Call] = {}
        self._modules: set[str] = set()
        self._attributes: set[str] = set()

    def imports(self) -> list[str]:
        """After `import a.b.c`, a function refers to a, and needs b and c imported as well."""
        names = sorted(self._modules)
        for name in names:
            names += [f"{name}.{part}" for part in sorted(self._attributes)
                      if f"{name}.{part}" in sys.modules]
        return names

    def _is_saved_by_name(self, thing: Any) -> bool:
        found = sys.modules.get(thing.__module__)
        for name in thing.__qualname__.split("."):
            found = getattr(found, name, None)
        return found is thing and thing.__module__ not in ("__main__", self._home)

    def _reduce_code(self, code: types.CodeType) -> Any:
        self._attributes.update(code.co_names)
        # Version 2 of marshal gives the same bytes each time, but cannot save every constant, such
        # as a slice. Pickle can, and gives the same bytes for all but a set.
        constants = [_Call(frozenset, sorted(constant, key=repr))
                     if isinstance(constant, frozenset) else constant
                     for constant in code.co_consts]
        return _code, (marshal.dumps(code.replace(co_consts=(None,) * len(constants)), 2),
                       constants)

    def _reduce_function(self, function: types.FunctionType) -> Any:
        code, scope = function.__code__, function.__globals__
        name = scope.get("__name__")
        home = name if name == self._home and name not in ("__main__", "__mp_main__") else None
        module = self._scopes.setdefault(
            id(scope), _Call(_module, len(self._scopes), home, scope.get("__package__")))
        variables = {name: scope[name] for name in _global_names(code) if name in scope}
        if scope.get(function.__name__) is function:
            variables[function.__name__] = function
        attributes = {name: getattr(function, name) for name in (
            "__name__", "__qualname__", "__defaults__", "__kwdefaults__", *vars(function))}
        return (_bare_function, (code, module, function.__closure__), (variables, attributes),
                None, None, _fill_function)

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, types.ModuleType):
            self._modules.add(thing.__name__)
            return importlib.import_module, (thing.__name__,)
        if isinstance(thing, type):
            if thing.__module__ == "__main__":
                raise pickle.PicklingError(f"the class {thing.__name__} is not in a module")
            if thing.__module__ == self._home:
                self._modules.add(self._home)
        elif isinstance(thing, types.CodeType):
            return self._reduce_code(thing)
        elif isinstance(thing, types.CellType):
            try:
                return _bare_cell, (), (thing.cell_contents,), None, None, _fill_cell
            except ValueError:  # The variable has no value yet.
                return _bare_cell, ()
        elif isinstance(thing, types.FunctionType) and not self._is_saved_by_name(thing):
            return self._reduce_function(thing)
        elif isinstance(thing, CACHED_FUNCTION) and not self._is_saved_by_name(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return NotImplemented


class _Thawer(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return globals()[name] if module == THIS_MODULE else super().find_class(module, name)


def freeze(function: Callable[..., Any]) -> str:
    file = io.BytesIO()
    freezer = _Freezer(file, getattr(getattr(function, "func", function), "__module__", None))
    freezer.dump(function)
    return base64.b64encode(pickle.dumps((freezer.imports(), file.getvalue()))).decode()


def thaw(frozen: str, version: str | None, folders: list[str]) -> Any:
    if version != sys.implementation.cache_tag:
        raise RuntimeError(f"the function was saved by {version}; set FABPLAN_PYTHON to that")
    sys.path[:] = folders
    imports, function = pickle.loads(base64.b64decode(frozen))
    for name in imports:
        importlib.import_module(name)
    return _Thawer(io.BytesIO(function)).load()
