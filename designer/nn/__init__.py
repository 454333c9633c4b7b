"""The framelet transform as a layer of a network. Importing this imports PyTorch."""

from importlib.util import find_spec

if find_spec("torch") is None:
    raise ModuleNotFoundError('designer.nn needs PyTorch; in a clone, pip install ".[torch]" installs it', name="torch")

from designer.nn.layer import Transform

__all__ = ["Transform"]
