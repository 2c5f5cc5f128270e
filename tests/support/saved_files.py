"""Files as people save them, for the tests of the readers and reports."""

import openpyxl

RULES = """
[step.width]
unit = "mm"
limit_up = 100
limit_down = 250
cost_up = 2
cost_down = 1

[step.thickness]
limit = 0.2
cost = 100

[category.grade]
cost = 10
pairs = [{ between = ["soft", "hard"], forbidden = true }]
"""
COILS = [
    ["coil", "width", "thickness", "grade"],
    ["007", 1250, 0.6, "soft"],
    ["A 2", 1200, 0.8, "mild"],
    ["Müller", 940, 0.75, "hard"],
    ["10", 1000, 0.8, "mild"],
]
# Worked out from the rules by arithmetic; -1 is forbidden.
COSTS = [
    [-1, 80, -1, 280],
    [130, -1, -1, 200],
    [-1, -1, -1, 135],
    [-1, -1, 75, -1],
]


def delimited(rows, separator=",", decimal="."):
    def text(cell):
        return str(cell).replace(".", decimal) if isinstance(cell, float) else str(cell)

    return "".join(separator.join(map(text, row)) + "\n" for row in rows)


def save(folder, content, name="input.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_workbook(folder, sheets, edit=None):
    """`sheets` is rows, or rows by sheet name. `edit` may change the last sheet before saving."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    if edit:
        edit(sheet)
    book.save(path := folder / "input.xlsx")
    return path
