"""The wavelets that banks are set beside."""

from designer.banks.bank import Bank
from designer.errors import InputError, quoted
from designer.formats.banks.wavelets import is_wavelet_name
from designer.formats.read import read_banks


def wavelets(names: object) -> list[Bank]:
    """From one name or a list of them."""
    listed = list(names) if isinstance(names, list | tuple) else [names]
    for name in listed:
        if isinstance(name, str) and not is_wavelet_name(name):
            raise InputError(f"a baseline must be a discrete wavelet of PyWavelets, such as db4, not {quoted(name)}")
    return [bank for name in listed for bank in read_banks(name)]
