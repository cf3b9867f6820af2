"""Cube-and-conquer on a Dask cluster, with a folder of checked proofs as its certificate.

The interface is the command `certsat-cluster`, or `python -m certsat.cluster`. It needs the `cluster` extra.
"""

from ._command import main

__all__ = ["main"]
