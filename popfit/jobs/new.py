"""Writes a blank workbook."""

from pathlib import Path

from popfit.basics.files import write_atomically
from popfit.basics.notices import refusal
from popfit.methods import method_named
from popfit.workbook.office_headings import draft_headings_tab
from popfit.workbook.settings.office_tab import draft_office_tab
from popfit.xlsx.writing.draft import Draft


def blank_workbook(method: str, species: str) -> bytes:
    draft = Draft()
    method_named(method).draft_blank(draft, species)
    return draft.finish().package.to_bytes()


def blank_office_workbook() -> bytes:
    draft = Draft()
    draft_office_tab(draft)
    draft_headings_tab(draft)
    return draft.finish().package.to_bytes()


def write_new_file(path: Path, content: bytes) -> None:
    def refuse_to_overwrite() -> None:
        if path.exists() or path.is_symlink():
            raise refusal(
                "exists", "This file already exists, and was left alone. Choose another name."
            )

    refuse_to_overwrite()
    write_atomically(path, content, refuse_to_overwrite)
