"""The bundled protocols, one module or sub-package each. The simulator finds them through entry points."""
