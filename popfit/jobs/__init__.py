"""The pipeline: read a workbook, analyse it, and write what was asked for."""
