import datetime
import zipfile

import pytest

import cglseq
from cglseq import InputError, Instance
from support.saved_files import COILS, COSTS, RULES, save, save_workbook

EXPECTED = Instance(COSTS).costs.tolist()


@pytest.fixture
def rules(tmp_path):
    return save(tmp_path, RULES, "line.toml")


def repacked(path, name, change):
    with zipfile.ZipFile(path) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    parts[name] = change(parts.get(name, b""))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    return path


def test_a_cover_sheet_is_passed_over(tmp_path, rules):
    path = save_workbook(tmp_path, {"Notes": [["Plan for week 12"], ["By", "MES"]], "Coils": COILS})
    with pytest.warns(UserWarning, match="read the sheet 'Coils'"):
        assert cglseq.read(path, rules=rules).costs.tolist() == EXPECTED


def test_two_sheets_that_fit_need_the_option(tmp_path, rules):
    path = save_workbook(tmp_path, {"Monday": COILS, "Tuesday": COILS[:3]})
    with pytest.raises(InputError, match="choose among 'Monday', 'Tuesday' with --sheet"):
        cglseq.read(path, rules=rules)
    assert len(cglseq.read(path, rules=rules, sheet="tuesday")) == 2
    with pytest.raises(InputError, match="there is no sheet 'Friday'"):
        cglseq.read(path, rules=rules, sheet="Friday")


def test_ids_keep_the_zeros_that_the_sheet_shows(tmp_path, rules):
    def edit(sheet):
        sheet["A2"], sheet["A2"].number_format = 7, "00000"
        sheet["A3"] = 12.0
        sheet["E1"], sheet["E2"] = "due", datetime.date(2030, 1, 2)

    instance = cglseq.read(save_workbook(tmp_path, COILS, edit), rules=rules)
    assert instance.names == ("00007", "12", "Müller", "10")
    assert instance.columns["due"] == ("2030-01-02", None, None, None)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=A1+1", "no saved value"),
        (True, "True is not a number"),
        (datetime.date(2030, 1, 2), "2030-01-02"),
    ],
)
def test_cells_that_are_no_costs(tmp_path, value, cause):
    rows = [row.copy() for row in COSTS]
    rows[0][1], rows[1][2] = 1, value
    with pytest.raises(InputError, match=f"cell C2: .*{cause}"):
        cglseq.read(save_workbook(tmp_path, rows))


def test_a_wrongly_declared_size_loses_no_rows(tmp_path, rules):
    path = save_workbook(tmp_path, COILS)
    repacked(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'"A1:D5"', b'"A1:B2"'))
    assert len(cglseq.read(path, rules=rules)) == 4


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 41_000_000, "unpacks to 41.0 MB"),
        ("xl/styles.xml", lambda xml: xml + b" " * 6_000_000, "texts and styles unpack"),
        ("xl/workbook.xml", lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "XML entities"),
        (
            "xl/worksheets/sheet1.xml",
            lambda xml: xml.replace(b'<row r="4"', b'<row r="99999999999"'),
            "limit",
        ),
        ("xl/worksheets/sheet1.xml", lambda xml: xml[:-200], "damaged|not a readable"),
        ("xl/workbook.xml", lambda xml: b"", "not a readable .xlsx"),
    ],
)
def test_swollen_and_damaged_workbooks(tmp_path, part, change, message):
    path = repacked(save_workbook(tmp_path, COSTS), part, change)
    assert path.stat().st_size < 300_000
    with pytest.raises(InputError, match=message):
        cglseq.read(path)


def test_the_old_format_says_what_to_do(tmp_path):
    with pytest.raises(InputError, match=r"save it as plain \.xlsx"):
        cglseq.read(save(tmp_path, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old.xls"))
