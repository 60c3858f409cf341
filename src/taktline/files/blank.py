"""A workbook to fill in."""

import io

from taktline.files import sheets
from taktline.plant.columns import columns_of
from taktline.plant.records import RECORDS
from taktline.plant.table import Table


def workbook() -> bytes:
    with sheets.writing(content := io.BytesIO()) as book:
        for name, record in RECORDS.items():
            sheet = book.add(Table(name, list(columns_of(record)), []))
            for index, column in enumerate(columns_of(record).values()):
                sheet.data_validation(0, index, 0, index, {"validate": "any", "input_message": column.note})
    return content.getvalue()
