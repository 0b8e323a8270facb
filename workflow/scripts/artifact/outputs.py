"""The tables and figures, and the experiments that each is made from."""

from dataclasses import dataclass
from pathlib import Path

from artifact.study import Study

PAPER = ("table3", "figures", "table4", "table5", "flags")
TABLE_FORMATS = ("csv", "md", "tex")
FIGURE_FORMATS = ("pdf", "png", "csv")  # the CSV holds the numbers that are drawn


@dataclass(frozen=True)
class StudyOutput:
    """The script make_NAME.py builds it. A study has it if it has one of the experiments."""

    name: str
    experiments: tuple[str, ...]
    needs_records: bool = True

    @property
    def is_figure(self) -> bool:
        return self.name.startswith("figure")

    def files(self, folder: Path) -> list[Path]:
        kind, formats = ("figures", FIGURE_FORMATS) if self.is_figure else ("tables", TABLE_FORMATS)
        return [folder / kind / f"{self.name}.{suffix}" for suffix in formats]

    def reads(self, study: Study) -> list[str]:
        return [
            name for name in study.experiments if name in self.experiments and self.needs_records
        ]


# In the order of the report.
OUTPUTS = {
    output.name: output
    for output in (
        StudyOutput("table3", ("table3",)),
        StudyOutput("table4", ("table4",)),
        StudyOutput("table5", ("table5",)),
        StudyOutput("figure1", PAPER, needs_records=False),
        StudyOutput("figure2", ("figures",)),
        StudyOutput("figure3", ("figures",)),
        StudyOutput("claims", PAPER),
        StudyOutput("readings", ("table5", "flags")),
        StudyOutput("flags", ("table5", "flags")),
        StudyOutput("vrptw_summary", ("vrptw",)),
        StudyOutput("vrptw", ("vrptw",)),
        StudyOutput("solutions", ("table3", "figures", "table4", "table5", "vrptw")),
        StudyOutput("benchmark", ("benchmark",)),
    )
}


def outputs_of(study: Study) -> list[StudyOutput]:
    return [
        output
        for output in OUTPUTS.values()
        if not set(output.experiments).isdisjoint(study.experiments)
        if output.name != "flags" or "flags" in study.experiments
    ]
