"""Having LibreOffice Calc open a workbook, calculate every formula, and save it."""

import os
import subprocess
from pathlib import Path

from xlboot.hosts.calc.office import NOT_FOUND, find_office

# Otherwise Calc keeps the values that Excel saved.
_ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def convert(path: Path, folder: Path) -> Path:
    """Calc's copy of the workbook. Its private profile is kept in the folder."""
    office = find_office()
    if office is None:
        raise SystemExit(NOT_FOUND)
    settings = folder / "profile" / "user" / "registrymodifications.xcu"
    if not settings.exists():
        settings.parent.mkdir(parents=True)
        settings.write_text(_ALWAYS_RECALCULATE)
    command = [
        str(office.program / "soffice"),
        f"-env:UserInstallation={(folder / 'profile').as_uri()}",
        *("--headless", "--convert-to", "xlsx", "--outdir", str(folder / "calc"), str(path)),
    ]
    environment = {**os.environ, "PATH": os.defpath}
    subprocess.run(command, env=environment, capture_output=True, check=True, timeout=900)
    return folder / "calc" / f"{path.stem}.xlsx"
