"""The solver's stages. A job's params hold its settings and a hash of the solver's source.

Later stages have a higher priority, so that records are finished one after another.
"""


rule solve_root:
    input:
        unpack(partial(solver_inputs, "solve_root")),
    output:
        "results/{study}/stages/{instance}/solve_root-{key}.npz",
    log:
        "results/{study}/logs/{instance}/solve_root-{key}.log",
    params:
        **solver_params("solve_root"),
    priority: 1
    threads: solver_job("solve_root", "threads")
    resources:
        **solver_resources("solve_root"),
    shell:
        "{params.python:q} {input.script:q} --job {params.job:q}"
        " --output {output:q} > {log:q} 2>&1"


rule leverage:
    input:
        unpack(partial(solver_inputs, "leverage")),
    output:
        "results/{study}/stages/{instance}/leverage-{key}.npz",
    log:
        "results/{study}/logs/{instance}/leverage-{key}.log",
    params:
        **solver_params("leverage"),
    priority: 2
    threads: solver_job("leverage", "threads")
    resources:
        **solver_resources("leverage"),
    shell:
        "{params.python:q} {input.script:q} --job {params.job:q}"
        " --previous {input.previous:q} --output {output:q} > {log:q} 2>&1"


rule absorb_nodes:
    input:
        unpack(partial(solver_inputs, "absorb_nodes")),
    output:
        "results/{study}/stages/{instance}/absorb_nodes-{key}.npz",
    log:
        "results/{study}/logs/{instance}/absorb_nodes-{key}.log",
    params:
        **solver_params("absorb_nodes"),
    priority: 3
    threads: solver_job("absorb_nodes", "threads")
    resources:
        **solver_resources("absorb_nodes"),
    shell:
        "{params.python:q} {input.script:q} --job {params.job:q}"
        " --previous {input.previous:q} --output {output:q} > {log:q} 2>&1"


rule solve_network:
    input:
        unpack(partial(solver_inputs, "solve_network")),
    output:
        "results/{study}/records/{experiment}/{label}/{instance}.json",
    log:
        "results/{study}/logs/{instance}/solve_network-{experiment}-{label}.log",
    wildcard_constraints:
        label=labels_of("solve_network"),
    params:
        **solver_params("solve_network"),
        previous=lambda _, input: ["--previous", input.previous] if "previous" in input.keys() else [],
    priority: 4
    threads: solver_job("solve_network", "threads")
    resources:
        **solver_resources("solve_network"),
    shell:
        "{params.python:q} {input.script:q} --job {params.job:q}"
        " {params.previous:q} --output {output:q} > {log:q} 2>&1"


rule last_network:
    input:
        unpack(partial(solver_inputs, "last_network")),
    output:
        "results/{study}/records/{experiment}/{label}/{instance}.json",
    log:
        "results/{study}/logs/{instance}/last_network-{experiment}-{label}.log",
    wildcard_constraints:
        label=labels_of("last_network"),
    params:
        **solver_params("last_network"),
    priority: 4
    threads: solver_job("last_network", "threads")
    resources:
        **solver_resources("last_network"),
    shell:
        "{params.python:q} {input.script:q} --job {params.job:q} --previous {input.previous:q}"
        " --optimum {input.optimum:q} --output {output:q} > {log:q} 2>&1"


rule solve_baseline:
    input:
        unpack(partial(solver_inputs, "solve_baseline")),
    output:
        "results/{study}/records/{experiment}/{label}/{instance}.json",
    log:
        "results/{study}/logs/{instance}/solve_baseline-{experiment}-{label}.log",
    wildcard_constraints:
        label=labels_of("solve_baseline"),
    params:
        **solver_params("solve_baseline"),
    priority: 4
    threads: solver_job("solve_baseline", "threads")
    resources:
        **solver_resources("solve_baseline"),
    shell:
        "{params.python:q} {input.script:q} --job {params.job:q}"
        " --output {output:q} > {log:q} 2>&1"


rule check_records:
    input:
        records=lambda wildcards: list(records_of(wildcards).values()),
        verdicts=verdicts_of,
        instances=lambda wildcards: sorted({f for run in records_of(wildcards) for f in run.case.inputs}),
        study="results/{study}/study.yaml",
        script=SCRIPTS / "check_records.py",
        code=SHARED_CODE,
    output:
        "results/{study}/checked/{experiment}.json",
    log:
        "results/{study}/logs/check_records-{experiment}.log",
    params:
        python=python,
    resources:
        busy_cores=1,
    shell:
        "{params.python:q} {input.script:q} --output {output:q} results/{wildcards.study} {input.records:q}"
        " --verdicts {input.verdicts:q} 2> {log:q}"
