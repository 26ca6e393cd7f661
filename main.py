"""Starts EpiGUI."""

from epigui.cli.main import main

if __name__ == "__main__":
    main()
