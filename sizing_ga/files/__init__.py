"""Files that are written whole, in formats that keep text as text, and never over an input."""

from sizing_ga.files.formats import csv_text, json_text, read_designs
from sizing_ga.files.guard import Inputs, check_expendable, check_output
from sizing_ga.files.writing import (
    check_writable_file,
    check_writable_folder,
    read_text,
    write_atomically,
)

__all__ = [
    "Inputs",
    "check_expendable",
    "check_output",
    "check_writable_file",
    "check_writable_folder",
    "csv_text",
    "json_text",
    "read_designs",
    "read_text",
    "write_atomically",
]
