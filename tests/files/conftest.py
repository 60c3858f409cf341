import io

import pytest
import xlsxwriter

import taktline
from taktline.files.reading import Upload


@pytest.fixture(scope="session")
def text():
    """Reads the text of a file."""

    def read(content, name="line.csv", encoding="utf-8", **answers):
        return taktline.read(Upload(content.encode(encoding), name), **answers)

    return read


@pytest.fixture(scope="session")
def xlsx():
    """The bytes of a workbook with these sheets of rows. `edit` gets the open workbook."""

    def make(sheets, edit=None):
        with xlsxwriter.Workbook(content := io.BytesIO(), {"default_date_format": "hh:mm:ss"}) as workbook:
            dated = workbook.add_format({"num_format": "d-mmm"})
            for name, rows in sheets.items():
                sheet = workbook.add_worksheet(name)
                for number, row in enumerate(rows):
                    for column, cell in enumerate(row):
                        sheet.write(number, column, cell, dated if hasattr(cell, "year") else None)
            if edit:
                edit(workbook)
        return content.getvalue()

    return make


@pytest.fixture(scope="session")
def book(xlsx):
    def read(sheets, edit=None, **answers):
        return taktline.read(Upload(xlsx(sheets, edit), "line.xlsx"), **answers)

    return read
