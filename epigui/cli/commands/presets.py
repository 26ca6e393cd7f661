"""`epigui presets`."""

from epigui.files.presets import all_presets


def presets() -> None:
    """List the ready-made scenarios, each with its model and title. Any command takes such a name as SOURCE."""
    width = max(map(len, all_presets()))
    for preset in all_presets().values():
        print(f"{preset.name:<{width}}  {preset.model:<6}  {preset.title}")
