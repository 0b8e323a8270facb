"""Tables, figures and the report. They read only the saved study and checked records."""


rule save_study:
    output:
        "results/{study}/study.yaml",
    log:
        "results/{study}/logs/save_study.log",
    params:
        python=python,
        text=lambda wildcards: PLANS[wildcards.study].study.as_yaml(),
    localrule: True
    priority: 5
    shell:
        "{params.python:q} workflow/scripts/save_study.py {params.text:q} {output:q} 2> {log:q}"


# make_table3, make_figure1 and so on, each with the script of its name.
for name, output in OUTPUTS.items():

    rule:
        name:
            f"make_{name}"
        input:
            checked=partial(checked_files, name),
            study="results/{study}/study.yaml",
            script=SCRIPTS / f"make_{name}.py",
            code=SHARED_CODE,
            published=PAPERS_NUMBERS,
            toy=["instances/toy.txt"] if name == "figure1" else [],
        output:
            in_report(name, RESULTS / "{study}"),
        log:
            f"results/{{study}}/logs/make_{name}.log",
        params:
            python=python,
            solver=solver_fingerprint(),
        resources:
            busy_cores=1,
        shell:
            "{params.python:q} {input.script:q} results/{wildcards.study} {input.checked:q} 2> {log:q}"


rule make_report:
    input:
        outputs=files_of_study,
        checked=partial(checked_files, "report"),
        script=SCRIPTS / "make_report.py",
        templates=sorted(Path("workflow/templates").glob("*.jinja")),
    output:
        report("results/{study}/report.html", category="Report", labels={"study": "{study}"}),
    log:
        "results/{study}/logs/make_report.log",
    params:
        python=python,
    resources:
        busy_cores=1,
    shell:
        "{params.python:q} {input.script:q} results/{wildcards.study} {input.checked:q} 2> {log:q}"
