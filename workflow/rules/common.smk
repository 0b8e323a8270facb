"""Load the study, cap the jobs at what the machine has, and look up each job's inputs."""

import json
import os
from functools import partial

from snakemake.exceptions import WorkflowError

from artifact.cases import folder_name
from artifact.baselines import BASELINES
from artifact.certificates import CHECK_SECONDS, certificate_file, verdict_file
from artifact.command import StudyError
from artifact.documents import validate
from artifact.instances import sha256
from artifact.machine import usable_memory
from artifact.outputs import OUTPUTS, outputs_of, reported
from artifact.paths import REPRODUCED, RESULTS, ROOT
from artifact.plan import OVERRIDES, JobPlan, select, solver_fingerprint
from artifact.study import load_study
from fragvrp.errors import InputError
from fragvrp.runtime.machine import cores_present

SCRIPTS = Path("workflow/scripts")
# An edit to these rebuilds the tables and figures, and solves nothing again.
SHARED_CODE = sorted(SCRIPTS.glob("artifact/**/*.py"))
PAPERS_NUMBERS = sorted(Path("paper_results/published").glob("*.csv"))
# Snakemake has not chosen its executor yet, so a cluster's profile declares this resource.
ON_CLUSTER = "cluster" in workflow.global_resources or workflow.remote_exec

# Hundreds of short jobs import the solver, and each would compile it anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def default_study():
    """`quick` publishes nothing to certify. Snakemake tells its targets only after this file is
    read, so they are taken from the command line, where a cluster's job has RULE:WILDCARDS.
    """
    rules = {word.partition(":")[0] for word in sys.argv[1:]}
    return "overnight" if rules & {"certify", "check_published"} else "quick"


def load_plans():
    if Path.cwd().resolve() != ROOT:
        raise StudyError(f"run snakemake in {ROOT}")
    validate(config, "config", "--config")
    overrides = {key: config[key] for key in OVERRIDES if key in config}
    cores = None if ON_CLUSTER else workflow.resource_settings.cores or cores_present()
    chosen = JobPlan(load_study(config.get("study", default_study()), overrides), config, cores)
    chosen.jobs  # a fault in the filters or the settings is named here, once
    benchmark = JobPlan(load_study("benchmark", overrides), config, cores)
    return chosen, {"benchmark": benchmark, chosen.study.name: chosen}


try:
    PLAN, PLANS = load_plans()
except (StudyError, InputError) as error:
    sys.exit(f"error: {error}")

# `--cores 8` on two cores would start eight jobs and spoil every timing.
if not ON_CLUSTER:
    for resource, amount in (("busy_cores", cores_present()), ("mem_mb", int(1024 * usable_memory()))):
        if resource not in workflow.global_resources:
            workflow.register_resource(resource, amount)


wildcard_constraints:
    study="|".join(PLANS),
    experiment=r"[\w-]+",
    label=r"[\w-]+",
    instance=r"[\w-]+",
    key="[0-9a-f]+",


def labels_of(rule):
    """Three rules write to the folders of records, and each takes only its own labels."""
    runs = (run for plan in PLANS.values() for run in plan.study.runs if run.rule == rule)
    return "|".join(sorted({folder_name(run.label) for run in runs})) or "(?!)"


def python(wildcards, resources):
    """Snakemake repeats a job when a param changes, unless that param asks for `resources`."""
    return sys.executable


def in_report(name, folder):
    """An output's files, marked for `snakemake --report`."""
    kind = "Figures" if OUTPUTS[name].is_figure else "Tables"
    labels = {file: {"name": name, "format": file.suffix[1:]} for file in OUTPUTS[name].files(folder)}
    return [report(str(file), category=kind, labels=labels[file]) for file in labels]


def checked_file(plan, experiment):
    return plan.folder / "checked" / f"{folder_name(experiment)}.json"


def checked_files(name, wildcards):
    """The checked records that an output is made from; for the report, all of them."""
    plan = PLANS[wildcards.study]
    experiments = OUTPUTS[name].reads(plan.study) if name in OUTPUTS else plan.study.experiments
    return [checked_file(plan, experiment) for experiment in experiments]


def records_of(wildcards):
    records = PLANS[wildcards.study].records
    return {r: path for r, path in records.items() if r.record.parts[1] == wildcards.experiment}


def verdicts_of(wildcards):
    verdicts = PLANS[wildcards.study].verdicts
    return [verdicts[run] for run in records_of(wildcards) if run in verdicts]


def record_of(wildcards):
    return Path("records", wildcards.experiment, wildcards.label, f"{wildcards.instance}.json")


def files_of_output(name, wildcards):
    if OUTPUTS[name] not in outputs_of(PLAN.study):
        known = ", ".join(output.name for output in outputs_of(PLAN.study))
        raise WorkflowError(
            f"the study {PLAN.study.name} has no {name}, only {known}. "
            "Choose another with --config study=NAME."
        )
    return OUTPUTS[name].files(PLAN.folder)


def files_of_study(wildcards):
    plan = PLANS[wildcards.study]
    return [file for output in reported(plan.study) for file in output.files(plan.folder)]


def find_job(stage, wildcards):
    plan = PLANS[wildcards.study]
    if "key" in wildcards.keys():
        return plan.jobs[plan.stage_file(wildcards.instance, stage, wildcards.key)]
    return plan.jobs[plan.folder / record_of(wildcards)]


def solver_job(stage, field):
    return lambda wildcards: getattr(find_job(stage, wildcards), field)


def solver_params(stage):
    """Only `identity` repeats a job, so a finished stage is kept when its limits change."""
    return {
        "python": python,
        "identity": solver_job(stage, "identity"),
        "job": lambda wildcards, resources: find_job(stage, wildcards).as_json,
    }


def solver_inputs(stage, wildcards):
    job = find_job(stage, wildcards)
    inputs = {"instance": job.case.inputs, "script": SCRIPTS / f"{stage}.py"}
    if stage == "solve_baseline":
        inputs["model"] = SCRIPTS / BASELINES[job.settings["variant"]].script
    earlier = {"previous": job.previous, "optimum": job.optimum}
    return inputs | {name: file for name, file in earlier.items() if file}


def solver_resources(stage):
    fields = {"busy_cores": "cores", "mem_mb": "memory_mb", "runtime": "minutes"}
    return {resource: solver_job(stage, field) for resource, field in fields.items()}


def drop_default_rate_limit():
    """Under Snakemake 9.27's rate limit, which no option turns off, each finished job leaves a timer
    that wakes the scheduler every second. A few hundred take a whole core from the timed runs.
    """
    limiter = workflow.scheduler.job_rate_limiter
    if not ON_CLUSTER and limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def closing_lines():
    if not any(job.rule.name == "make_report" for job in workflow.dag.jobs):
        return ""
    lines = f"The report of the {PLAN.study.name} study is {PLAN.folder / 'report.html'}\n"
    if PLAN.study.name == "quick":
        lines += "For the paper's study: ./run snakemake --cores 8 --config study=paper\n"
    return lines
