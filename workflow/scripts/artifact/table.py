"""A table of text cells, and its forms in CSV, Markdown and LaTeX."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's end it would open an argument
    "*": "{*}",
    "\n": " ",
    "†": r"\textsuperscript{\dag}",
    "‡": r"\textsuperscript{\ddag}",
}
LONG_TABLE = 35  # rows; more than these do not fit on a page
EMPTY = "–"
MARKED = "from_network"  # a row's key; CSV has it as a column, so that its numbers stay numbers


@dataclass(frozen=True)
class ReportColumn:
    key: str  # its name in the CSV file
    heading: str
    group: str = ""  # a heading above, shared with its neighbours
    text: bool = False  # words, not numbers
    mark: str = ""  # follows the cell in the rows that have MARKED


@dataclass(frozen=True)
class ReportTable:
    study: str
    title: str
    columns: Sequence[ReportColumn]
    rows: Sequence[Mapping[str, str]]  # by key; a cell that does not apply is left out
    notes: Sequence[str] = ()

    @property
    def caption(self) -> str:
        return f"{self.title} ({self.study} study)"

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper headings with their widths. Empty if no column has one."""
        groups = [column.group for column in self.columns]
        return [(name, len(list(span))) for name, span in groupby(groups)] if any(groups) else []

    def cells(self, escape: Callable[[str], str] = str) -> list[list[str]]:
        def cell(row: Mapping[str, str], column: ReportColumn) -> str:
            text = row.get(column.key)
            return text + column.mark * (MARKED in row) if text else EMPTY

        return [[escape(cell(row, column)) for column in self.columns] for row in self.rows]

    def render(self, suffix: str) -> str:
        return {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}[suffix](self)


def as_csv(table: ReportTable) -> str:
    def cell(column: ReportColumn, text: str) -> str:
        """A spreadsheet would run a name that starts like a formula."""
        return f"'{text}" if column.text and text.startswith(tuple("=+-@\t\r")) else text

    columns = [*table.columns]
    if any(column.mark for column in columns):
        columns.append(ReportColumn(MARKED, MARKED))
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*(column.key for column in columns), "study"])
    for row in table.rows:
        writer.writerow([*(cell(c, row.get(c.key, "")) for c in columns), table.study])
    return out.getvalue()


def as_markdown(table: ReportTable) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~#])", r"\\\1", text).replace("\n", " ")

    headings = [escape(f"{c.group}: {c.heading}" if c.group else c.heading) for c in table.columns]
    rule = ["---" if column.text else "---:" for column in table.columns]
    lines = [f"| {' | '.join(row)} |" for row in (headings, rule, *table.cells(escape))]
    notes = [f"- {escape(note)}" for note in table.notes]
    return "\n".join([f"**{escape(table.caption)}**", "", *lines, "", *notes]).rstrip() + "\n"


def as_latex(table: ReportTable) -> str:
    def escape(text: str) -> str:
        return "".join(LATEX.get(character, character) for character in text)

    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    head = [r"\toprule"]
    if table.groups:
        rules, first = "", 1
        for name, width in table.groups:
            rules += rf"\cmidrule(lr){{{first}-{first + width - 1}}}" if name else ""
            first += width
        spans = [rf"\multicolumn{{{width}}}{{c}}{{{escape(name)}}}" for name, width in table.groups]
        head += [line(spans), rules]
    head += [line([escape(column.heading) for column in table.columns]), r"\midrule"]
    body = [*map(line, table.cells(escape)), r"\bottomrule"]
    wraps = [
        max((len(row.get(c.key, "")) for row in table.rows), default=0) > 40 for c in table.columns
    ]
    paragraph = rf"p{{{0.5 / max(2, sum(wraps)):.2f}\linewidth}}"
    layout = "".join(
        paragraph if wrap else "l" if column.text else "r"
        for column, wrap in zip(table.columns, wraps, strict=True)
    )
    unnumbered = re.sub(r"^(Table \d)\. (.*) \(", r"\2 (the paper's \1; ", table.caption)
    caption = rf"\caption{{{escape(unnumbered)}}}"
    notes = r"\par\smallskip\noindent{\scriptsize " + " ".join(map(escape, table.notes)) + r"\par}"
    if len(table.rows) > LONG_TABLE or any(wraps):
        opening = [
            r"\begingroup\tiny\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{layout}}}",
        ]
        lines = [*opening, caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead", *body]
        lines += [r"\end{longtable}", r"\endgroup", notes]
    else:
        opening = [r"\begin{table}", caption, r"\resizebox{\linewidth}{!}{%"]
        lines = [*opening, rf"\begin{{tabular}}{{{layout}}}", *head, *body]
        lines += [r"\end{tabular}}", notes, r"\end{table}"]
    return "\n".join(["% Needs the packages booktabs, graphicx and longtable.", *lines]) + "\n"
