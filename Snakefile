"""Reproduce the paper's tables and figures. docs/reproducing.md describes every target."""

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
sys.path.insert(0, str(Path(workflow.basedir, "workflow", "scripts")))


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/report.smk"


rule all:
    """Every table and figure of the study, and its report."""
    default_target: True
    input:
        PLAN.folder / "report.html",


rule report:
    """The study's report, with all that it shows."""
    input:
        rules.all.input,


rule records:
    """Solve and check, but draw nothing."""
    input:
        [checked_file(PLAN, experiment) for experiment in PLAN.study.experiments],


rule benchmark:
    """Time a fixed set of instances by stage, beside the baselines."""
    input:
        "results/benchmark/tables/benchmark.md",
    localrule: True
    shell:
        "cat {input:q}"


rule publish:
    """Copy the study's finished records into paper_results/reproduced. Solves nothing."""
    params:
        config=lambda _: json.dumps(config),
    localrule: True
    shell:
        "{PYTHON:q} workflow/scripts/publish_study.py {params.config:q}"


rule verify:
    """Check every published solution, and rebuild every published table. Solves nothing."""
    params:
        published=lambda _: config.get("published", str(REPRODUCED)),
    localrule: True
    shell:
        "{PYTHON:q} workflow/scripts/verify_studies.py {params.published:q}"


# One target for each table and figure: table3, figure1, claims and so on.
for name in [name for name in OUTPUTS if name != "benchmark"]:

    rule:
        name:
            name
        input:
            partial(files_of_output, name),


onstart:
    # Under Snakemake 9.27's rate limit, which no option turns off, each finished job leaves a timer
    # that wakes the scheduler every second. A few hundred take a whole core from the timed runs.
    workflow.scheduler.job_rate_limiter = None


onsuccess:
    print(closing_lines(), end="")
