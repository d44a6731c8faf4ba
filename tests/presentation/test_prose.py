import pytest

from popfit.presentation.document import Heading, Item, Listing, Paragraph
from popfit.presentation.prose import prose_blocks


def test_headings_paragraphs_and_lists_with_the_writers_numbers():
    text = (
        "# Weather\r\nA hard winter.\n\nHerd Unit Issues\nAccess is poor:\n- roads\n  * gates\n"
        "•fences\n## Next year\n3. Count\na) by air\n7) Classify\n**Summary**\nHABITAT:\nIt is dry."
    )
    assert prose_blocks(text) == [
        Heading("Weather"),
        Paragraph("A hard winter."),
        Heading("Herd Unit Issues"),
        Paragraph("Access is poor:"),
        Listing([Item("roads"), Item("gates", is_nested=True), Item("fences")]),
        Heading("Next year", is_minor=True),
        Listing([Item("Count", "3."), Item("by air", "a)", True), Item("Classify", "7)")]),
        Heading("Summary"),
        Heading("HABITAT:"),
        Paragraph("It is dry."),
    ]


@pytest.mark.parametrize(
    "line",
    [
        "# of hunters fell",
        "#3 is the driest unit",
        "-5% since 2019",
        "2019. A hard winter",
        "1.5 fawns a doe",
        "*estimated*",
        "a. m. flights were best",
        "Hunt Areas 7, 8",
        "No flight was made",
        "Mule Deer in the",
        "<b>Bold</b> = $5",
        "-",
    ],
)
def test_anything_doubtful_stays_as_typed(line):
    assert prose_blocks(f"{line}\nMore follows.") == [Paragraph(line), Paragraph("More follows.")]


def test_a_signature_is_no_heading_and_nothing_gives_nothing():
    assert prose_blocks("Wildlife Biologist\nRegion Four") == [
        Paragraph("Wildlife Biologist"),
        Paragraph("Region Four"),
    ]
    assert prose_blocks(" \n") == []
