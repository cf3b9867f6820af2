"""`python -m certsat` is the command `certsat`."""

import sys

from ._commands import certsat

if __name__ == "__main__":
    sys.argv[0] = "certsat"
    certsat()
