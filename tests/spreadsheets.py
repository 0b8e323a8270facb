"""Tables for the tests, saved as CSV or as xlsx."""

import openpyxl
from saved_forms import saved

import fragvrp

SHOPS = """\
id,x,y,load,earliest,latest,service
Depot,0,0,0,08:00,18:00,0
Mill Lane,3,4,1250.5,08:30,10:00,10
007,6,8,4,09:00,13:15,7.5
=A1,0,-2.5,3,12:00,16:30,15
"""


def orders(folder, text, **options):
    return fragvrp.read(saved(folder, text, "orders.csv"), **options)


def workbook(path, formats=(), epoch=None, **sheets):
    """`formats` gives cells of the last sheet, such as "A2", their number formats."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, number_format in dict(formats).items():
        sheet[cell].number_format = number_format
    book.save(path)
    return path
