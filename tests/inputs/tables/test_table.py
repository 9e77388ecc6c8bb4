import io
import random

import numpy as np
import pandas as pd
import pytest

from heliofmu import InputError
from heliofmu.inputs.series import read_log
from heliofmu.inputs.tables.labels import price_unit, split_unit
from heliofmu.inputs.tables.table import read_table

VALUES = [1250.5, 0.25, 60000, -3]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "t.csv", **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "load (kW)\n1250.5\n0.25\n60000\n-3\n",
        "load (kW)\n1.250,5\n0,25\n60.000\n-3\n",
        "load in kW\n1 250,5\n0,25\n60 000\n−3\n",
        '"load, kW"\n"1,250.5"\n0.25\n"60,000"\n(3)\n',
        "x,load (kW)\n-,-\n1,1.2505E+03\n2,2.5E-01\n3,6.0E+04\n4,-3.0E+00\n",
        ",load_kW\n0,1250.5\n1,0.25\n2,60000\n3,-3\n",
        "sep=;\nDairy;;\n2023;;\n\nsite;load;note\n;kW;\nA;1'250.5;x\nA;0.25;\nB;6e4;\nB;-3;\nTotal;61247.75;\nEnd\n",
        'x,"load\n[kW]"\n1,1250.5\n2,0.25\n3,60000\n4,-3\n',
        "# x load_kW\n1 1250.5\n2 0.25\n3 60000\n4 -3\n",
        "x\tload / kW\r\n1\t1250,5\r\n2\t0,25\r\nx\tload / kW\r\n3\t60000\r\n4\t-3\r\n".encode("utf-16"),
        '"TOA5","CR1000"\n"RECORD","load"\n"RN","kW"\n"","Avg"\n1,1250.5\n2,0.25\n3,60000\n4,-3\n',
    ],
)
def test_one_column_in_many_spellings(read, content):
    table = read(content)
    assert table.numbers(table.column("load"), "W") == pytest.approx(1e3 * np.array(VALUES))


def test_a_workbook_keeps_its_points_and_has_sheets(read):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame({"a": [1.234, 5.678, 9.012]}).to_excel(writer, sheet_name="long", startrow=2, startcol=1)
        pd.DataFrame({"a": [7]}).to_excel(writer, sheet_name="short")
    for sheet, values in ((None, [1.234, 5.678, 9.012]), ("short", [7])):
        table = read(book.getvalue(), sheet=sheet)
        assert table.numbers(table.column("a")).tolist() == values


@pytest.mark.parametrize("gap", ["", "#N/A", "#DIV/0!", "#WERT!", "#¡VALOR!", "n/e", "NaN", "-"])
def test_a_blank_or_error_cell_is_a_gap_in_its_place(read, gap):
    table = read(f"a,b\n1,{gap}\n{gap},20\n3,30\n4,40\n5,50\n")
    assert np.array_equal([table.numbers(0)[:3], table.numbers(1)[:3]], [[1, np.nan, 3], [np.nan, 20, 30]], True)
    with pytest.raises(InputError, match='line 2: "b" has no value'):
        table.complete(1)


def test_thousands_are_settled_by_the_file_or_the_user_and_otherwise_asked_about(read):
    assert read('n,x\n"60,000",0.5\n"70,000",0.25\n').numbers(0).tolist() == [60000, 70000]
    assert read('n\n"60,000"\n"1,070,000"\n').numbers(0).tolist() == [60000, 1070000]
    assert read('n\n"60,000"\n"70,500"\n', decimal=",").numbers(0).tolist() == [60, 70.5]
    with pytest.raises(InputError, match="decimal comma or a thousands separator"):
        read('n\n"60,000"\n"70,000"\n').numbers(0)
    assert "is read as a decimal mark" in read("n\n950\n1.200\n").doubts(0)[0]


def test_headings_match_as_whole_words(read):
    table = read("Compressor speed,PR,price old,price new\n1,2,3,4\n")
    assert (table.find("pr"), table.find("press")) == (1, None)
    with pytest.raises(InputError, match='both "price old" and "price new"'):
        table.find("price")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *(("T_in_degC", "degC"), ("T_C", "degC"), ("pump_C", ""), ("flow_L_min", "L/min"), ("load_mw", "MW")),
        *(("cp (kJ/kg K)", "kJ/(kg.K)"), ("DNI [W m-2]", "W.m-2"), ("Price (DE)", ""), ("flow_S1", "")),
    ],
)
def test_the_unit_in_a_heading(heading, unit):
    assert split_unit(heading)[1] == unit


@pytest.mark.parametrize(
    ("heading", "price"),
    [
        *(("Price [EUR/MWh]", ("EUR", 1e-3)), ("Preis (ct/kWh)", ("", 0.01)), ("price_usd_per_mwh", ("USD", 1e-3))),
        *(("price_eur_mwh", ("EUR", 1e-3)), ("€/MWh", ("EUR", 1e-3)), ("gas $/GJ", ("$", 0.0036))),
        *(("load_kWh", None), ("heat (MWh)", None), ("price", None), ("CO2 (g/kWh)", None)),
    ],
)
def test_the_price_unit_in_a_heading(heading, price):
    found = price_unit(heading)
    assert (found and (found.currency, round(found.per_kwh, 9))) == price


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("price\n1\nx7\n2\n3\n4\n", 'line 3: expected a row of data, not "x7"'),
        ("price\n1\n2\n3\n4O\n", 'line 5: "4O"'),
        ("price\nabout 0.04\n0.05\n0.06\n", 'line 2: not all of "about 0.04"'),
        ("hour,price\n0,high\n1,5\n2,6\n", "line 2: not all of"),
        ("hour,price\n0,40,5\n1,38,2\n", "3 values stand under 2 headings"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx or CSV"),
    ],
)
def test_what_would_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).numbers(0)


@pytest.mark.parametrize(
    ("byte", "message"), [(b"\0", "is empty"), (b"0", "first line is longer"), (b"\n", "is empty")]
)
def test_a_large_file_of_one_byte_is_refused_by_its_beginning(tmp_path, byte, message):
    # The noise that follows would give another message, if it were read.
    (tmp_path / "t.csv").write_bytes(byte * 2**22 + random.Random(0).randbytes(1000))
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "t.csv")


@pytest.mark.parametrize("times", [("10", "20", "30"), ("2020-01-01 10:00", "2020-01-01 10:01", "2020-01-01 10:02")])
def test_a_first_row_without_its_time_is_named_and_not_taken_for_the_headings(times, tmp_path):
    (tmp_path / "log.csv").write_text("time,T\n,20\n" + "".join(f"{time},21\n" for time in times))
    with pytest.raises(InputError, match=r"log\.csv, line 2"):
        read_log(tmp_path / "log.csv")
