"""Small invented files in each format, and short ways to read them."""

import io
import warnings
import zipfile
from pathlib import Path

from openpyxl import Workbook

import selective_assembly as sa
from tests.support import study_of

STUDY = study_of("bore - pin", {"bore": {}, "pin": {}}, lower=0)
XLS = (Path(__file__).parent / "parts.xls").read_bytes()  # a title, a row of nominals, two parts, dates and booleans

QDAS = """K0100 3
K1001 4711
K2001/1 10
K2002/1 Bore
K2101/1 12
K2112/1 -0.01
K2113/1 0.02
K2142/0 mm
K2001/2 20
K2002/2 Length
K2110/2 29.9
K2111/2 30.1
K2002/3 Burrs
K2004/3 1
1.2011E+0001|0|17.05.2024/05:54:58||#7^30.01|0^1000|2|0|0
K0014/0 A1
0|255|17.05.2024/05:55:58||#7^30.02|0^1000|0|0|0
K0014/0 A2
12.013|0|17.05.2024/05:56:58||#8^30.03|^1000|0|0|0
K0014/0 A3
""".replace("|", "\x14").replace("^", "\x0f")

CALYPSO = """planid|partnb|id|type|idsymbol|actual|nominal|uppertol|lowertol|featureid|unit|group1
Sleeve|{part}|Bore_X|X1|xValue|0.0010000|0.0000000|999.0|-999.0|Circle 1|mm
Sleeve|{part}|1/2" Bore|Durchmesser|diameter|{size}|12.0000000|0.0200000|-0.0100000|Circle 1|mm
END
""".replace("|", "\t")

PCDMIS = """PART NAME  : sleeve
SER NUMBER : {part}

DIM LOC1= LOCATION OF CIRCLE CIR1  UNITS=MM ,$
GRAPH=OFF  TEXT=OFF  MULT=10.00  OUTPUT=BOTH
AX    NOMINAL       +TOL       -TOL       MEAS        DEV     OUTTOL
X       0.000      0.050      0.050      0.004      0.004      0.000 ----#----
D      12.000      0.020      0.010     {size}      0.011      0.000 ------#--
DIM LOC2= POSITION OF CIRCLE CIR2  UNITS=MM
AX    NOMINAL       +TOL       -TOL      BONUS       MEAS        DEV     OUTTOL
X      40.000                                      40.020      0.020
TP        MMC      0.100                 0.010      0.040      0.040      0.000
"""

REPORT = """Capability report
Features,Specification,S-01,S-02,S-03,Upper Tolerance,Nominal,Lower Tolerance,XBAR,3 Sigma,Cpk
HOLE1
DIAMETER,12 +-0.02,12.011,12.003,12.016,0.02,12,-0.02,12.01,0.02,1.1
POSITION,,0.04,0.05,0.06,0.1,0,,0.05,0.03,1.2
HOLE2
DIAMETER,8 +-0.02,8.001,,8.003,0.02,8,-0.02,8.002,0.004,1.3
"""


def qif(version=3, parts=(("A1", "12.011", "12.021"), ("", "12.003", "12.023"))):
    """One diameter item that is measured on two holes of each part, though it lists only the first."""
    word = "Measurement" if version == 3 else "Actual"
    results = "".join(
        f'<MeasurementResults id="{part}0"><MeasuredFeatures>'
        + "".join(
            f'<CircleFeature{word} id="{part}{hole}"><FeatureItemId>{hole}</FeatureItemId></CircleFeature{word}>'
            for hole in (1, 2)
        )
        + "</MeasuredFeatures><MeasuredCharacteristics>"
        + "".join(
            f'<DiameterCharacteristic{word} id="{part}{hole + 2}"><CharacteristicItemId>5</CharacteristicItemId>'
            f"<Feature{word}Ids><Id>{part}{hole}</Id></Feature{word}Ids><Value>{size}</Value>"
            f"</DiameterCharacteristic{word}>"
            for hole, size in enumerate(sizes, 1)
        )
        + f"</MeasuredCharacteristics><ActualComponentIds><Id>{part}9</Id></ActualComponentIds></MeasurementResults>"
        f'<ActualComponent id="{part}9"><SerialNumber>{serial}</SerialNumber></ActualComponent>'
        for part, (serial, *sizes) in enumerate(parts, 1)
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<QIFDocument xmlns="http://qifstandards.org/xsd/qif{version}"><FileUnits>
<PrimaryUnits><LinearUnit><UnitName>mm</UnitName><UnitConversion><Factor>0.001</Factor></UnitConversion></LinearUnit>
</PrimaryUnits><OtherUnits><LinearUnit><UnitName>inch</UnitName><UnitConversion><Factor>0.0254</Factor></UnitConversion>
</LinearUnit></OtherUnits></FileUnits>
<CircleFeatureItem id="1"><FeatureName>HOLE1</FeatureName></CircleFeatureItem>
<CircleFeatureItem id="2"><FeatureName>HOLE2</FeatureName></CircleFeatureItem>
<DiameterCharacteristicDefinition id="3"><Tolerance><MaxValue>0.03</MaxValue><MinValue>-0.01</MinValue>
<DefinedAsLimit>false</DefinedAsLimit></Tolerance></DiameterCharacteristicDefinition>
<DiameterCharacteristicNominal id="4"><CharacteristicDefinitionId>3</CharacteristicDefinitionId>
<TargetValue>12</TargetValue></DiameterCharacteristicNominal>
<DiameterCharacteristicItem id="5"><Name>DIA</Name><FeatureItemIds><Id>1</Id></FeatureItemIds>
<CharacteristicNominalId>4</CharacteristicNominalId></DiameterCharacteristicItem>
{results}</QIFDocument>"""


def archive(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    return data.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def xlsx(edit=lambda text: text, **sheets):
    """A workbook whose XML went through ``edit``."""
    book, data = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return archive({name: edit(content.decode()) for name, content in members_of(data.getvalue()).items()})


def ods(rows, more=""):
    """``more`` is XML for the end of the table."""

    def cell(value):
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Parts">{table}'
        f"{more}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return archive({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def read_quietly(study, parts, **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return sa.read_lot(study, parts, **options)


def read(content, study=STUDY, **options):
    """The file's name says nothing of its format."""
    return read_quietly(study, write("parts.csv", content), **options)


def bore_study(column=None, **keys):
    return study_of("bore", {"bore": keys | ({} if column is None else {"column": column})}, lower=0)


def read_bore(content, column=None, **options):
    """The readings by id, from a file that is given for the bore."""
    return by_id(read_quietly(bore_study(column), {"bore": write("parts.csv", content)}, **options))


def by_id(lot, name="bore"):
    return dict(zip(lot.parts[name].ids, lot.parts[name].readings.tolist(), strict=True))


def readings(lot):
    return {name: parts.readings.tolist() for name, parts in lot.parts.items()}
