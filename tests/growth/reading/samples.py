from pathlib import Path

from fitrel.growth.reading.loader import load
from fitrel.tables.reader import File

EXPORTS = Path(__file__).parents[1] / "data" / "exports"


def file_of(text, name="data.csv"):
    """In `text`, | stands for a line end."""
    return File(name, content=text.replace("|", "\n").encode())


def history_of(text, **options):
    return load(file_of(text), **options)
