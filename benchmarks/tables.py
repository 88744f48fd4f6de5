"""Reading a table of the usual size (a half-hour recording at 50 Hz) and one ten times that."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl

COLUMNS = ("time_s", "probe_1_pa", "probe_2_pa", "probe_3_pa")
USUAL_ROWS = 100_000
READERS = {
    "read_table": "table = read_table(path); [table.numbers(name) for name in table.columns]",
    "numpy.loadtxt": "numpy.loadtxt(path, delimiter=',', skiprows=1)",
    "openpyxl alone": "list(openpyxl.load_workbook(path, read_only=True).active.values)",
}
# A process for each reading, so that its peak memory is its own.
PROGRAM = """
import sys, time, numpy, openpyxl
from host.files.table_reader import read_table
path, began_s = sys.argv[1], time.process_time()
{reader}
peak_kb = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(f"{{time.process_time() - began_s:.2f}} s of CPU, peak {{peak_kb / 1000:.0f}} MB")
"""


def measure(path: Path, *readers: str) -> None:
    for name in readers:
        command = [sys.executable, "-c", PROGRAM.format(reader=READERS.get(name, "")), str(path)]
        figures = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        print(f"{path.name} ({path.stat().st_size / 1e6:.1f} MB), {name}: {figures}", end="")


def main(folder: Path) -> None:
    for rows in (USUAL_ROWS, 10 * USUAL_ROWS):
        values = np.random.default_rng(0).uniform(0, 2000, (rows, len(COLUMNS))).round(2)
        plain, european = folder / f"{rows}-plain.csv", folder / f"{rows}-semicolons-quoted.csv"
        np.savetxt(plain, values, "%.2f", ",", header=",".join(COLUMNS), comments="")
        quoted = plain.read_text().replace(",", '";"').replace(".", ",").replace("\n", '"\n"')
        european.write_text('"' + quoted[:-1])
        measure(plain, "imports alone", "read_table", "numpy.loadtxt")
        measure(european, "read_table")
        book, workbook = openpyxl.Workbook(write_only=True), folder / f"{rows // 10}.xlsx"
        sheet = book.create_sheet()
        for row in [list(COLUMNS), *values[: rows // 10].tolist()]:
            sheet.append(row)
        book.save(workbook)
        measure(workbook, "read_table", "openpyxl alone")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
