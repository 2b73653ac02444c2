# The Snakefile that the first release copied into analyses includes this for each of its rule files.

if not globals().get("IS_FIRST_RELEASE"):
    IS_FIRST_RELEASE = True

    include: "../Snakefile"


if RUN.has_many:
    raise WorkflowError(
        "This Snakefile is from before runs of many rivers. Replace it with the one that "
        "`grilse init` writes in a new folder."
    )
PREPARE_CHAPTERS = ["data", "scales"] if RUN.plans[None].runs("scales") else ["data"]
