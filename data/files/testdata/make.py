"""Writes the made-up table people.* with pandas and openpyxl, so that the readers are tested on another program's files."""
import datetime

import numpy
import openpyxl
import pandas

table = pandas.DataFrame({
    "town": ["Sète", "", "Lévis"],
    "pay": [1234.5, numpy.nan, -0.1],
    "sex": numpy.array([1, 2, 1], "int8"),
    "born": pandas.to_datetime(["1959-12-31", None, "2024-02-29"]),
})
for release, order in [(114, "<"), (114, ">"), (117, "<"), (118, "<"), (119, "<"), (119, ">")]:
    long = {"convert_strl": ["town"]} if release > 114 and order == "<" else {}
    table.to_stata(f"people_{release}{'_big' * (order == '>')}.dta", write_index=False, version=release, byteorder=order,
                   convert_dates={"born": "td"}, variable_labels={"pay": "Salaire brut"},
                   value_labels={"sex": {1: "woman", 2: "man"}}, time_stamp=datetime.datetime(2020, 1, 1), **long)

for name, epoch in [("people", openpyxl.utils.datetime.WINDOWS_EPOCH), ("people_1904", openpyxl.utils.datetime.MAC_EPOCH)]:
    book = openpyxl.Workbook()
    book.epoch = epoch
    sheet = book.create_sheet("People")
    for row in [["A title"], [], [None, *table], [None, "Sète", 1234.5, 1, datetime.date(1959, 12, 31)], [None, None, "#N/A", "2"], [],
                [None, "Lévis", -0.1, 1, datetime.date(2024, 2, 29)], [], [None, "Made up"]]:
        sheet.append(row)
    sheet["C4"].number_format = '#,##0 "days"'
    other = book.create_sheet("Formulas")
    for row in [["a", "b"], [1, "=A2*2"]]:
        other.append(row)
    book.save(name + ".xlsx")

# Two waves of a survey with 32-bit floats, codes among dates, and value labels that disagree on "status" alone.
for wave, status, region in [(1, {1: "Employed", 2: "Unemployed"}, {1: "North", 2: "South"}),
                             (2, {1: "Employed", 2: "Retired"}, {1: "north", 3: "East"})]:
    pandas.DataFrame({
        "wage": numpy.array([5.15, 7.25, 99.9, 5.15], "float32"),
        "income": numpy.array([10, 20, 999999999, 30], "float32"),
        "status": numpy.array([1, 2, 1, 2], "int8"),
        "region": numpy.array([1, 1 + wave, 1, 1], "int8"),
        "born": pandas.to_datetime(["1959-09-24", "1900-01-01", "1980-05-06", "1980-05-07"]),  # the first is stored as -99
        "seen": pandas.to_datetime(["1960-01-01 00:00:00", "1900-01-01 00:00:00"] + ["2001-02-03 04:05:06"] * 2),
    }).to_stata(f"wave{wave}.dta", write_index=False, version=118, convert_dates={"born": "td", "seen": "tc"},
                value_labels={"status": status, "region": region, "income": {999999999: "Refused"}},
                time_stamp=datetime.datetime(2020, 1, 1))
