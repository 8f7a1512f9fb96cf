"""Import paths that a release offered and that have since moved. They work for good, and nothing here uses them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "networks.equivalent_line": "models.circuit.equivalent_line",
    "networks.extraction": "fitting.extraction",
    "networks.eye": "waveforms.eye",
    "networks.fitting": "fitting.vector_fit",
    "networks.modal_field": "models.modal.field",
    "networks.pi_circuit": "models.circuit.pi_circuit",
    "networks.rational": "fitting.rational",
    "networks.waveforms": "waveforms.responses",
    "solvers.modal": "models.modal",
    "solvers.modal.orders": "models.modal.orders",
}


class OldPaths:
    """An import hook that answers an old path with the very module that it became."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "viacourse" or rest not in MOVED:
            return None
        return ModuleSpec(name, self, loader_state=f"viacourse.{MOVED[rest]}")  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)


def keep_old_paths() -> None:
    """Put the hook first, so that files left behind by an upgrade cannot answer instead."""
    sys.meta_path.insert(0, OldPaths())
