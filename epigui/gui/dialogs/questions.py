"""Asks for a file, or for a decision."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QMessageBox, QPushButton, QWidget

from epigui.gui.preferences import settings


def run_dialog(dialog: QDialog) -> int:
    """Show a modal dialog, and return its result. It can be read until the event loop deletes it."""
    if sys.platform != "darwin":  # There it would become a sheet, which has no title and cannot be moved.
        dialog.setWindowModality(Qt.WindowModality.WindowModal)  # So that Help can be used meanwhile.
    result = dialog.exec()
    dialog.deleteLater()
    return result


def dialog_buttons(dialog: QDialog, accept: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Return a box with Cancel and a default button that accepts, and that button."""
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    button = box.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole)
    button.setDefault(True)
    return box, button


def patterns(suffixes: Iterable[str]) -> str:
    return " ".join(f"*{suffix}" for suffix in suffixes)


def _dialog(parent: QWidget, title: str, purpose: str, filters: list[str]) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(settings().value(f"folders/{purpose}", str(Path.home()))))
    dialog.setNameFilters(filters)
    return dialog


def _answer(dialog: QFileDialog, purpose: str) -> Path | None:
    path = Path(dialog.selectedFiles()[0]) if run_dialog(dialog) else None
    if path:
        settings().setValue(f"folders/{purpose}", str(path.parent))
    return path


def ask_file_to_open(parent: QWidget, title: str, purpose: str, kinds: str) -> Path | None:
    dialog = _dialog(parent, title, purpose, [kinds, "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _answer(dialog, purpose)


def ask_file_to_save(
    parent: QWidget, title: str, purpose: str, name: str, kinds: Mapping[str, str]
) -> tuple[Path, str] | None:
    """`kinds` gives the suffix for each label. Returns the path, with a suffix of theirs, and the label chosen."""
    filters = {f"{text} (*{suffix})": text for text, suffix in kinds.items()}
    dialog = _dialog(parent, title, purpose, list(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(
        "".join(each if each.isalnum() or each in " -_,()" else " " for each in name).strip()[:80]
        + next(iter(kinds.values()))
    )
    path = _answer(dialog, purpose)
    if path is None:
        return None
    chosen = filters.get(dialog.selectedNameFilter(), next(iter(kinds)))
    if path.suffix.lower() not in kinds.values():
        path = path.with_name(path.name + kinds[chosen])
        # The dialog asked about the name without its suffix.
        if path.exists() and ask(parent, f"{path.name} already exists. Replace it?", "Replace") != "Replace":
            return None
    return path, chosen


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """A modal question, for when work would be lost. None is Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, "EpiGUI", "", QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    roles = QMessageBox.ButtonRole
    buttons: list[Any] = [
        box.addButton(text, roles.DestructiveRole if index else roles.AcceptRole)
        for index, text in enumerate(answers)
    ]
    box.setDefaultButton(buttons[0])
    run_dialog(box)
    return dict(zip(buttons, answers, strict=True)).get(box.clickedButton())
