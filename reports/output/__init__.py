"""The forms that every result is written in: blocks, the page, the workbook, CSV, JSON and the results folder."""
