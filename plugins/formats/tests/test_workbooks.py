"""What a sheet holds beside plain numbers and text, in each kind of workbook."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlwt

import unseen
from unseen_formats._workbooks import _office

ERROR = "#N/A"


def xlsx(rows, merged=()):
    sheet = (book := openpyxl.Workbook()).active
    for row in rows:
        sheet.append(row)
    for top, left, bottom, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(content := io.BytesIO())
    return content.getvalue()


def xls(rows, merged=()):
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if value == ERROR:
                sheet.row(i).set_cell_error(j, "#N/A!")
            elif value is not None:
                sheet.write(i, j, value)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(rows, merged=()):
    spans = {
        (top, left): f' t:number-rows-spanned="{bottom - top + 1}" t:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merged
    }

    def cell(value, span):
        if value is None:
            return "<t:covered-table-cell/>"
        if str(value).startswith("="):
            return f'<t:table-cell t:formula="of:{value}"/>'
        kind = {bool: f'boolean" o:boolean-value="{str(value).lower()}', int: f'float" o:value="{value}'}
        kind = 'float" o:value="0" t:formula="of:=NA()' if value == ERROR else kind.get(type(value), "string")
        return f'<t:table-cell o:value-type="{kind}"{span}><x:p>{value}</x:p></t:table-cell>'

    edge = '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
    body = "".join(
        "<t:table-row>" + "".join(cell(value, spans.get((i, j), "")) for j, value in enumerate(row)) + edge
        for i, row in enumerate(rows)
    )
    names = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("meta.xml", "<meta/>")
        archive.writestr(
            "content.xml",
            f'<o:document-content {names}><t:table t:name="Sheet">{body}'
            f'<t:table-row t:number-rows-repeated="1048000">{edge}</t:table></o:document-content>',
        )
    return content.getvalue()


every_kind = pytest.mark.parametrize("write", [xlsx, xls, ods])


def read(content, **keywords):
    return unseen.read(io.BytesIO(content), **keywords)


@every_kind
def test_site_cells_that_are_merged_downward_are_filled(write):
    rows = [["Survey"], ["site", "species", "count"], ["A", "x", 3], [None, "y", 1], ["B", "x", 2], [None, "z", 2]]
    found = read(write(rows, [(0, 0, 0, 2), (2, 0, 3, 0), (4, 0, 5, 0)]))
    assert {sample.name: dict(sample.frequencies) for sample in found} == {"A": {1: 1, 3: 1}, "B": {2: 2}}
    assert "2 ranges" in " ".join(found.notes)


@every_kind
def test_booleans_stay_words_and_a_range_is_filled_across(write):
    content = write([["sample", "wet", "soil", "rock"], ["A", True, "x", None], ["B", False, 1, 2]], [(1, 2, 1, 3)])
    counts = io.StringIO("taxon,A,B\nx,1,2\ny,3,4\n")
    for column, groups in (("wet", ["TRUE", "FALSE"]), ("rock", ["x", "2"])):
        counts.seek(0)
        assert [sample.group for sample in unseen.read(counts, metadata=io.BytesIO(content), by=column)] == groups


@every_kind
def test_an_error_is_no_empty_cell(write):
    with pytest.raises(unseen.DataError, match=r"line 3, column 3.*#N/A"):
        read(write([["taxon", "A", "B"], ["x", 1, 2], ["y", 4, ERROR], ["z", 1, 1]]))


@pytest.mark.parametrize("write", [xlsx, ods])
def test_nor_is_a_formula_without_a_value(write):
    with pytest.raises(unseen.DataError, match=r"line 3, column 3.*formula"):
        read(write([["taxon", "A", "B"], ["x", 1, 2], ["y", 4, "=1+1"], ["z", 1, 1]]))


def test_a_sheet_is_surveyed_alike_in_pieces(monkeypatch):
    monkeypatch.setattr(_office, "_PIECE", 7)
    test_site_cells_that_are_merged_downward_are_filled(xlsx)
    test_an_error_is_no_empty_cell(xlsx)


def test_cells_that_do_not_give_their_place_are_counted():
    survey = _office._survey_xml(None, io.BytesIO(b"<row><c><v>1</v></c></row><row><c/><c t='n'><v>1</v></c></row>"))
    assert (survey.rows, survey.columns) == (2, 2)


def test_the_records_of_xlsb_show_its_extent_errors_and_merged_cells():
    row, number, error = b"\0\4" + struct.pack("<I", 6), b"\5\x10" + bytes(16), b"\3\x09\2" + bytes(7) + b"\x2a"
    survey = _office._survey_binary(row + number + error + b"\xb0\1\x10" + struct.pack("<4I", 1, 2, 3, 4))
    assert survey == _office._Survey(7, 3, {(6, 2): ERROR}, [(1, 3, 2, 4)])


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_laid_out():
    (book := openpyxl.Workbook()).active["A1"] = book.active["XFD1000000"] = 1
    book.save(content := io.BytesIO())
    with pytest.raises(unseen.DataError, match="row 1,000,000 and column 16,384, and the limit is 20,000,000 cells"):
        read(content.getvalue())


@pytest.mark.parametrize("write", [xlsx, ods])
def test_the_unpacked_size_is_limited(write):
    with zipfile.ZipFile(content := io.BytesIO(write([[3], [1], [1]])), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2 * 10**6))
    with pytest.raises(unseen.DataError, match=r"limit for a workbook is 1 MB.*megabytes=3"):
        read(content.getvalue(), reader="excel:megabytes=1")
    assert read(content.getvalue(), reader="excel:megabytes=3")[0].observed == 3
