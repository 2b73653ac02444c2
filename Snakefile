from grilse import WORKFLOW


include: WORKFLOW


rule report:
    default_target: True
    input:
        rules.all.input,
