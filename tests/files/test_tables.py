"""Tables as gauges and people lay them out: rows that are no parts, ids, names in two columns, parts across."""

import pytest

import selective_assembly as sa
from tests.files.samples import REPORT, STUDY, bore_study, by_id, read, read_bore, read_quietly, readings, write
from tests.support import study_of

pytestmark = pytest.mark.usefixtures("folder")

PARTS = "A1,12.019,12.0\nA2,12.002,11.993\n"
BORES, PINS = {"A1": 12.019, "A2": 12.002}, {"A1": 12.0, "A2": 11.993}
AXES = "Serial,Feature,Axis,Measured\nS1,CIR1,X,0.004\nS1,CIR1,D,12.011\nS2,CIR1,X,0.005\nS2,CIR1,D,12.003\n"
DIAMETERS = {"S1": 12.011, "S2": 12.003}
LABELS = [
    *("Design value", "Nominal (mm)", "Target:", "Upper tolerance", "Lower limit", "+Tol", "-Tol", "Tol (+)", "USL"),
    *("Upper Spec Limit", "Max.", "Std. Dev.", "Cpk", "X-bar", "Sollwert", "Nennmaß", "Obergrenze", "Untergrenze"),
    *("Obere Toleranz", "Unteres Abmaß", "UTG", "Mittelwert", "Standardabweichung", "Spannweite", "Anzahl", "設計値"),
    *("Stabw", "Toleranz oben", "Standard value", "Max. value", "±", "Ob. Tol.", "Größtmaß", "MW", "High"),
]


@pytest.mark.slow
@pytest.mark.parametrize("label", LABELS)
def test_a_labelled_row_is_no_part_above_below_or_among_the_parts(label):
    row, many = f"{label},12.01,12.0\n", "".join(f"B{number},12,12\n" for number in range(30))
    lot = read(f"Serial,bore,pin\n{row}{many}{row}{many.replace('B', 'C')}{row}")
    assert lot.counts == {"bore": 60, "pin": 60}
    assert f"left out: 2 ({label!r}), 33" in lot.notes[0]


def test_an_optical_gauges_export():
    text = (
        "Programm;Messzeit;Serienzähler;Bewertung;bore;pin;Winkel\nSollwert;;;;12,010;12,000;45\nObergrenze;;;;0,010;0,010\n"
        "Untergrenze;;;;-0,010;-0,010\nEinheit;;;;mm;mm;°\nPumpe;08:00;0001;OK;12,019;12,000;45°30'36\"\n"
        "Pumpe;08:01;0002;OK;12,002;11,993;-0°15'00\"\n"
    )
    assert by_id(read(text)) == {"0001": 12.019, "0002": 12.002}
    assert read_bore(text, "Winkel") == {"0001": pytest.approx(45.51), "0002": -0.25}
    again = read(text.replace("0002", "0001"))
    assert "give --id-column 'Serienzähler' --duplicates last" in again.notes[-1]
    assert by_id(read(text.replace("0002", "0001"), id_column="Serienzähler", duplicates="last")) == {"0001": 12.002}


@pytest.mark.parametrize(
    "text",
    [
        f"Serial,bore,pin\nSetting ring,12,12\n{PARTS}",
        "Program,bore,pin\nPump,12.1,12\nPump,12.2,12\nSetting ring,12,12\n",
        ",bore,pin\n,12.1,12\n,12.2,12\nSetting ring,12,12\n",
        f"Serial,bore,pin\n{PARTS}Setting ring 2,12,12\n",
    ],
)
def test_an_unknown_label_gets_a_warning(text):
    assert "The label 'Setting ring" in read(text).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Operator,bore,pin\nMax,12.1,12\nEva,12.2,12\nEva,12.3,12\n",
        "Serial,grade,bore,pin\nA1,nominal,12.1,12\nA2,over,12.2,12\nA3,over,12.3,12\n",
        "bore,pin,type\n12.1,12,std\n12.2,12,long\n12.3,12,long\n",
        "grade,bore,pin\nnominal,12.1,12\nnominal,12.2,12\nnominal,12.3,12\n",
    ],
)
def test_a_name_or_grade_that_is_spelt_like_a_label_is_kept(text):
    assert readings(read(text))["bore"] == [12.1, 12.2, 12.3]


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("Serial,bore,,Serial,pin", {}),
        ("Serial,bore,,Tag,pin", {}),
        ("Housing,bore,,Spindle,pin", {}),
        ("Serial,bore,note,Spindle,pin", {}),
        ("bore id,bore,note,pin id,pin", {}),
        ("Housing,bore,,Spindle,pin", {"id_column": {"bore": "Housing", "pin": "Spindle"}}),
        ("Serial,bore,,Spindle,pin", {"id_column": {"pin": "4"}}),
    ],
)
def test_ids_belong_to_the_readings_beside_them(header, options):
    lot = read(f"{header}\nH1,12.019,,S7,12.0\nH2,12.002,,S8,11.993\n", **options)
    assert (by_id(lot), by_id(lot, "pin")) == ({"H1": 12.019, "H2": 12.002}, {"S7": 12.0, "S8": 11.993})


def test_ids_may_follow_their_readings():
    lot = read("bore,Serial,pin,Serial\n12.019,H1,12.0,S7\n")
    assert (lot.parts["bore"].ids, lot.parts["pin"].ids) == (["H1"], ["S7"])


@pytest.mark.parametrize(
    "text",
    [
        AXES,
        AXES.replace("Feature,Axis", "Was,Richtung"),
        AXES.replace("CIR1,D", ",D"),
        "Serial,Feature,X,D\nS1,CIR1,0.004,12.011\nS1,CIR2,9,8\nS2,CIR1,0.005,12.003\n",
        ",CIR1,,CIR2,\nSerial,X,D,X,D\nS1,0.004,12.011,9,8\nS2,0.005,12.003,9,8\n",
        "Feature,Axis,Nominal,S1,S2\nCIR1,X,0,0.004,0.005\n,D,12,12.011,12.003\nCIR2,D,8,8.1,8.2\n",
        "".join(
            f"Serial Number,{part}\nFeature,Axis,Measured\nCIR1,X,0.004\nCIR1,D,{size}\n"
            for part, size in DIAMETERS.items()
        ),
    ],
    ids=[
        "long",
        "unknown headings",
        "feature written once",
        "axes across",
        "two header rows",
        "parts across",
        "joined",
    ],
)
def test_a_reading_named_by_feature_and_axis(text):
    assert read_bore(text, ["CIR1", "D"]) == DIAMETERS
    with pytest.raises(sa.InputError, match=r'column = \["CIR1", "D"\]'):
        read_bore(text, "CIR1", duplicates="mean")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (f"Serial,bore,pin\n{PARTS}", "Bore_D"),
        ("Serial,value\nA1,12.019\n", "Bore_D"),
        ("Serial,Diameter\nA1,12.019\n", "Bore_D"),
        (AXES, ["CIR1", "R"]),
        (REPORT, "HOLE3"),
    ],
)
def test_a_column_that_matches_nothing_is_an_error(text, column):
    with pytest.raises(sa.InputError, match=r"no readings of 'bore' \(column = "):
        read_bore(text, column)


def test_our_own_files_go_by_the_studys_names():
    study, ours = bore_study("Diameter"), write("left.csv", "component,id,value\r\nbore,L1,12.5\r\n")
    lot = read_quietly(study, [ours, write("new.csv", "Tag;Diameter\nA1;12,019\n")], id_column="Tag", decimal="comma")
    assert (by_id(lot), lot.notes) == ({"L1": 12.5, "A1": 12.019}, ())
    assert read_quietly(study, ours).notes == ()


def test_leftovers_do_not_hide_a_misspelt_column():
    study = study_of("bore - pin", {"bore": {"column": "Diamter"}, "pin": {}}, lower=0)
    files = [write("left.csv", "component,id,value\nbore,L1,12.5\n"), write("new.csv", "Diameter,pin\n12.1,12.0\n")]
    assert any('no reading is named "Diamter"' in note for note in read_quietly(study, files).notes)


@pytest.mark.parametrize(
    "text",
    [
        "Merkmal;Istwert\nLage;0,004\nBohrung;12,011\n",
        "Label,Actual\nposition,0.004\nsize,12.011\n",
        "What,Nominal,Actual\nposition,0,0.004\nsize,12,12.011\n",
        "Feature,Nominal,Actual\nposition,0,0.004\nsize,12,12.011\n".replace("Feature", "Name"),
    ],
)
def test_one_parts_characteristics_are_never_parts(text):
    with pytest.raises(sa.InputError, match="could each be bore"):
        read_bore(text)


@pytest.mark.parametrize("duplicates", [None, "mean"])
def test_a_position_is_never_averaged_with_a_diameter(duplicates):
    text = "Serial,Measured\nS1,0.004\nS1,12.011\nS2,0.005\nS2,12.003\n"
    with pytest.raises(sa.InputError, match=r"as different as 0\.004 and 12\.011.*--duplicates first or last"):
        read_bore(text, duplicates=duplicates)
    assert read_bore(text, duplicates="last") == DIAMETERS


def test_letter_case_tells_one_letter_names_apart():
    assert read_bore("Serial,Dimension,Value\nA1,D,32.01\nA1,d,15.01\n", "d") == {"A1": 15.01}


def test_a_report_with_the_parts_across():
    assert read_bore(REPORT, ["HOLE1", "DIAMETER"]) == {"S-01": 12.011, "S-02": 12.003, "S-03": 12.016}
    assert read_bore(REPORT, "HOLE2") == {"S-01": 8.001, "S-03": 8.003}
    with pytest.raises(sa.InputError, match=r"column 4, row 4: 'x' is not a number"):
        read_bore(REPORT.replace("12.003", "x"), ["HOLE1", "DIAMETER"])


@pytest.mark.parametrize(
    "text",
    [
        "No.,Characteristic,Nominal,+Tol,-Tol,S1,S2\n1,Bore,12,0.02,0.02,12.011,12.003\n2,Length,30,1,1,30.1,30.2\n",
        "Serial,S1,S2\nBore,12.011,12.003\nLength,30.1,30.2\n",
        "Merkmal;Sollwert;S1;S2;Mittelwert;Q1\nBore;12;12,011;12,003;12,007;12,005\n",
        "Feature,Part 1,Part 2\nSerial number,S1,S2\nBore,12.011,12.003\n",
        "Feature,S1,Dev 1,S2,Dev 2\nBore,12.011,0.011,12.003,0.003\n",
        ",,S1,,S2,\nFeature,Nominal,Actual,Dev,Actual,Dev\nBore,12,12.011,0.011,12.003,0.003\n",
        "Feature,S1\nBore,12.011\nLength,30.1\nFeature,S2\nBore,12.003\nLength,30.2\n",
    ],
    ids=["limits first", "transposed", "German", "row of serials", "deviations", "two header rows", "two pages"],
)
def test_other_reports_with_the_parts_across(text):
    assert read_bore(text, "Bore") == DIAMETERS


def test_parts_across_may_be_numbers_or_letters():
    assert read_bore("Feature,101,102\nBore,12.011,12.003\n", "Bore") == {"101": 12.011, "102": 12.003}
    assert read_bore("Feature,A,B\nBore,12.011,12.003\n", "Bore") == {"A": 12.011, "B": 12.003}


def test_columns_that_are_not_named_like_parts_are_never_parts():
    with pytest.raises(sa.InputError):
        read_bore("Feature,Wanted,Found,Off\nBore,12,12.011,0.011\n", "Bore")


def test_a_column_that_is_named_unlike_the_other_parts_gets_a_warning():
    assert "The column 'Q1' is named unlike" in read("Feature,S1,S2,Q1\nbore,1,2,1.2\npin,1,2,1.2\n").notes[0]
    assert "left out: 'Master'" in read("Feature,S1,S2,Master\nbore,1,2,1.2\npin,1,2,1.2\n").notes[0]


def test_the_dimensions_in_a_report_of_one_part_are_joined():
    study = study_of("p.x - p.y", {"p": {"sort_by": "x", "dimensions": {"x": {}, "y": {}}}}, lower=0)
    parts = read("Feature,Actual\nx,1.5\ny,2.5\n", study).parts["p"]
    assert (parts.ids, parts.values.tolist()) == (["parts"], [[1.5], [2.5]])


def test_a_unit_in_a_title_or_a_name_is_compared():
    files = {"bore": write("a.csv", "Units: mm\nbore\n12.7\n"), "pin": write("b.csv", "Feature,Value\npin (in),0.5\n")}
    assert "'mm' for bore in a.csv; 'in' for pin in b.csv" in read_quietly(STUDY, files).notes[-1]


def test_an_option_for_one_component_leaves_the_others_file_alone():
    files = [write("a.csv", "id,bore\nB1,12.1\n"), write("b.csv", "id,Mark,pin\n1,7,12.0\n")]
    lot = read_quietly(STUDY, files, id_column={"pin": "Mark"})
    assert (by_id(lot), by_id(lot, "pin")) == ({"B1": 12.1}, {"7": 12.0})
    with pytest.raises(sa.InputError, match="no column 'Mrk'"):
        read_quietly(STUDY, files[1], id_column={"pin": "Mrk"})


def test_a_file_with_no_header():
    text = "7,03/05/21,101,2150,red,\n8,03/05/21,,2050,blue,retest?\n"
    expected = {"7": 2150, "8": 2050}
    assert read_bore(text, "4", header=False, id_column="1") == expected
    assert read_bore(text, id_column="1", value_column="4") == expected
    assert read_bore("10,02\n10,5\n", header=False, decimal="comma") == {"1": 10.02, "2": 10.5}
    for column, remedy in ((None, 'column = "4"'), ("7", "--no-header")):
        with pytest.raises(sa.InputError, match=remedy):
            read_bore(text, column)


def test_where_keeps_rows_before_they_are_read():
    text = "status,bore,pin\nOK,12.1,12\nScrap,broken,0\nrework,12.3,12\n,12.4,12\n"
    assert by_id(read(text, where={"Status": "ok"})) == {"1": 12.1}
    assert by_id(read(text, where={"status": ["rework", ""]})) == {"3": 12.3, "4": 12.4}
    with pytest.raises(sa.InputError, match="No file has the column 'state'"):
        read(text.replace("broken", "1"), where={"state": "OK"})
    with pytest.raises(sa.InputError, match=r"'status' is never 'good'\. Use one of 'OK', 'Scrap'"):
        read(text, where={"status": "good"})


def test_where_takes_the_column_beside_the_readings():
    lot = read("bore,status,pin,status\n12.1,OK,11.1,scrap\n12.2,scrap,11.2,OK\n", where={"status": "OK"})
    assert readings(lot) == {"bore": [12.1], "pin": [11.2]}


def test_rows_of_several_components_in_one_wide_table():
    study = study_of("bore - pin", {"bore": {}, "pin": {}}, lower=0)
    assert readings(read("component,id,diameter\nbore,1,12.1\npin,1,12.0\n", study)) == {"bore": [12.1], "pin": [12.0]}


def test_a_nominal_that_disagrees_gets_a_warning():
    files = [
        write(f"{name}.csv", f"id,bore\nNominal,{size}\n{name}1,12.0\n") for name, size in (("a", 12), ("b", 12.1))
    ]
    assert "is 12 in a.csv, but 12.1 in b.csv" in read_quietly(bore_study(), files).notes[-1]
    assert "is 12.05 in the study, but 12 in a.csv" in read_quietly(bore_study(nominal=12.05), files[0]).notes[-1]
    assert len(read_quietly(bore_study(nominal=12), files[0]).notes) == 1


@pytest.mark.parametrize(
    "end",
    [
        "n,2,2\ns,0.01,0.01\nØ,12.01,12\n3 Sigma,0.03,0.03\nRange (max-min),0.017,0.007\n",
        "Gauge,CMM,CMM\nJudgement,OK,OK\n",
        ",Mean,Mean\n,12.01,12\n",
    ],
    ids=["symbols", "words", "label over its figures"],
)
def test_other_rows_that_are_no_parts(end):
    lot = read(f"Serial,bore,pin\n{PARTS}{end}")
    assert (by_id(lot), by_id(lot, "pin")) == (BORES, PINS)


def test_short_ids_that_are_spelt_like_labels_are_kept():
    assert read("id,bore,pin\n3S,1,1\n4S,2,2\n6S,3,3\n").parts["bore"].ids == ["3S", "4S", "6S"]
    assert read("id,bore,pin\nQ,1,1\nR,2,2\nS,3,3\n").parts["bore"].ids == ["Q", "R", "S"]


def test_a_statistic_under_one_of_two_tables_side_by_side():
    lot = read("Serial,bore,,Serial,pin\nH1,10.1,,S1,9.1\nH2,10.2,,Mean,9.1\nH3,10.3,,,\n")
    assert readings(lot) == {"bore": [10.1, 10.2, 10.3], "pin": [9.1]}


def test_a_statistic_in_a_long_tables_column_of_ids():
    assert by_id(read("Serial,Feature,Actual\nA1,bore,10.1\nMean,bore,10.1\n", bore_study())) == {"A1": 10.1}


@pytest.mark.parametrize("start", ["Axis,Nominal,Measured\nCIR1\n", "CIR1\nAxis,Nominal,Measured\n"])
def test_features_on_rows_of_their_own(start):
    text = f"{start}X,0,0.01\nD,10,10.01\nCIR2\nAxis,Nominal,Measured\nX,0,0.02\nD,8,8.01\n"
    assert [[*read_bore(text, [feature, "D"]).values()] for feature in ("CIR1", "CIR2")] == [[10.01], [8.01]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name,value\nA,0.001\nB,-0.004\n", {}),
        ("time,value\n08:00,0.001\n08:01,-0.004\n", {}),
        ("Serial,Feature,bore\nA1,round,0.001\nA2,oval,-0.004\n", {}),
        ("Feature,value\nleft,0.001\nright,-0.004\n", {"dimension_column": ""}),
    ],
)
def test_parts_are_not_taken_for_characteristics(text, options):
    assert list(read_bore(text, **options).values()) == [0.001, -0.004]
