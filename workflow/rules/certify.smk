"""The certificates' checks: of a new one for its verdict, and of the published ones on request."""


rule check_certificate:
    input:
        record=new_record,
        instance=lambda wildcards: find_job("solve_network", wildcards).case.inputs,
        script=SCRIPTS / "check_certificate.py",
    output:
        "results/{study}/certificates/{experiment}/{label}/{instance}.json",
    log:
        "results/{study}/logs/{instance}/check_certificate-{experiment}-{label}.log",
    params:
        **check_params(),
    priority: 5
    resources:
        **check_resources(),
    shell:
        "{params.python:q} {input.script:q} {input.record:q} --job {params.job:q}"
        " --output {output:q} > {log:q} 2>&1"


rule check_published:
    input:
        record=published_record,
        instance=lambda wildcards: find_job("solve_network", wildcards).case.inputs,
        script=SCRIPTS / "check_certificate.py",
    output:
        "results/{study}/certified/{experiment}/{label}/{instance}.json",
    log:
        "results/{study}/logs/{instance}/check_published-{experiment}-{label}.log",
    params:
        **check_params(),
        files=published_hashes,
    resources:
        **check_resources(),
    shell:
        "{params.python:q} {input.script:q} {input.record:q} --job {params.job:q} --published"
        " --output {output:q} > {log:q} 2>&1"
