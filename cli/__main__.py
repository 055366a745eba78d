"""`python -m maintopt.cli`, for when the `maintopt` script is not on the PATH."""

from .app import main

main()
