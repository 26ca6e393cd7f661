"""`python -m epigui`."""

from epigui.cli.main import main

main()
