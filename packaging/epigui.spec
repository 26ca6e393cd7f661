"""The PyInstaller recipe for Linux, Windows and macOS. make_package.py runs it."""

# ruff: noqa: F821
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from epigui.files.desktop import WINDOWED_PROGRAM
from epigui.files.projects import SUFFIX
from epigui.locations import NOTICES, SHIPPED_KERNELS
from epigui.version import __version__

HERE, WORK = Path(SPECPATH), Path(workpath)
ROOT = HERE.parent
ICON = str(WORK.parent / "epigui.png")

sys.path.append(str(HERE))
from contents import is_wanted  # noqa: E402
from notices import notices  # noqa: E402

UNUSED_MODULES = [
    *("dask", "distributed", "hypothesis", "mypy", "pytest", "setuptools", "tkinter", "yaml", "jinja2"),
    *("readline", "curses", "pydantic.mypy", "PIL._avif", "PIL.ImageTk"),
    *("matplotlib", "pandas", "IPython", "PySide6.QtNetwork", "PySide6.QtDBus", "PySide6.QtPrintSupport"),
    *(
        "rasterio.rio",
        "rasterio._example",
        "pyogrio.tests",
        "pyproj",
        "geopandas",
        "pyarrow",
        "boto3",
    ),
]


def is_used(module):
    return not any(f"{module}.".startswith(f"{unused}.") for unused in UNUSED_MODULES)


def windows_version():
    from PyInstaller.utils.win32 import versioninfo

    numbers = (*map(int, re.findall(r"\d+", __version__)[:3]), 0)
    texts = {"ProductName": "EpiGUI", "FileDescription": "EpiGUI", "ProductVersion": __version__}
    table = versioninfo.StringTable("040904B0", [versioninfo.StringStruct(*each) for each in texts.items()])
    return versioninfo.VSVersionInfo(
        versioninfo.FixedFileInfo(numbers, numbers), [versioninfo.StringFileInfo([table])]
    )


analysis = Analysis(
    [str(HERE / "frozen.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "epigui/resources"),
        (str(ROOT / "docs"), "epigui/docs"),
        (str(WORK.parent / "kernels"), f"epigui/{SHIPPED_KERNELS.name}"),
        (str(ROOT / "LICENSE"), "."),
        # Each has a GDAL and a PROJ of its own, which reads only the data of its own version.
        *collect_data_files("rasterio", includes=["gdal_data", "proj_data"]),
        *collect_data_files("pyogrio", includes=["gdal_data", "proj_data"]),
    ],
    hiddenimports=[
        *collect_submodules("epigui", lambda name: not name.endswith("__main__")),
        # Their compiled modules import others, which PyInstaller cannot see.
        *collect_submodules("rasterio", is_used),
        *collect_submodules("pyogrio", is_used),
    ],
    excludes=UNUSED_MODULES,
    # A compiled kernel is found by a digest of its source files.
    module_collection_mode={"epigui": "pyz+py"},
)
binaries, datas = (
    [each for each in found if is_wanted(*each[:2])] for found in (analysis.binaries, analysis.datas)
)
sources = [each[1] for each in (*analysis.scripts, *analysis.pure, *binaries, *datas)]
(WORK / NOTICES.name).write_text(notices(sources), encoding="utf-8")
datas.append((NOTICES.name, str(WORK / NOTICES.name), "DATA"))
modules = PYZ(analysis.pure)
programs = [
    EXE(
        modules,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if sys.platform == "linux" else ICON,
        version=windows_version() if sys.platform == "win32" else None,
    )
    for name, console in ((WINDOWED_PROGRAM, False), ("epigui", True))
]
folder = COLLECT(*programs, binaries, datas, name="EpiGUI")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="EpiGUI.app",
        icon=ICON,
        version=__version__,
        bundle_identifier="org.epigui.EpiGUI",
        info_plist={
            "CFBundleExecutable": WINDOWED_PROGRAM,
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "EpiGUI project",
                    "CFBundleTypeExtensions": [SUFFIX[1:]],
                    "CFBundleTypeRole": "Editor",
                }
            ],
        },
    )
