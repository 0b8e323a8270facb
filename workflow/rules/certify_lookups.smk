"""What the rules of certify.smk need to know about each check."""


def check_resources():
    """A check has the memory of its run."""
    return {
        "busy_cores": 1,
        "mem_mb": solver_job("solve_network", "memory_mb"),
        "runtime": CHECK_SECONDS // 60 + 10,
    }


def check_params():
    return {
        "python": python,
        "solver": solver_fingerprint(),
        "job": lambda wildcards, resources: find_job("solve_network", wildcards).as_json,
    }


def new_record(wildcards):
    records = PLANS[wildcards.study].records
    return next(path for run, path in records.items() if run.record == record_of(wildcards))


def published_record(wildcards):
    return PLANS[wildcards.study].archive.folder / record_of(wildcards)


def published_hashes(wildcards):
    """Any change to a published file repeats its check, whatever the file's date."""
    record = published_record(wildcards)
    files = (record, certificate_file(record), verdict_file(record))
    return " ".join(sha256(file) for file in files if file.is_file())


def published_checks(wildcards):
    if not PLAN.to_certify:
        raise WorkflowError(
            f"none of the chosen runs has a certificate to check in {PLAN.archive.folder}. "
            "Drop a filter, or choose another study with --config study=NAME."
        )
    return [PLAN.folder.joinpath("certified", *run.record.parts[1:]) for run in PLAN.to_certify]


def certified_line(wildcards):
    done = len(PLAN.to_certify)
    rest = sum(run.certifies and run not in PLAN.to_certify for run in select(PLAN.study, config))
    return f"{PLAN.study.name}: all {done} certificates hold, as their published verdicts say." + (
        f" Another {rest} of the chosen runs have none, or one whose check reached a limit." * bool(rest)
    )
