# A job also runs if its results do not say that they were made from what it would be given now.
# That is told to Snakemake by one more input, which is then new, and otherwise `ancient`.
#
# Snakemake does not examine a job that lies behind one that will run, even across an `ancient` input.
# Every job lies behind `check`, so one that is due also takes a file of `check` as a plain input.

import filecmp
import uuid

from grilse.pipeline.made_from import is_current
from grilse.pipeline.paths import KEPT

FROM_CHECK = "<river>/read/tables"
NOT_BEHIND_CHECK = (
    "retrieve import_scorff check copy_if_changed keep_config provenance overview".split()
)
expanding = set()  # The rules whose other inputs are being looked up


def has_current_results(rule, wildcards):
    wildcards = dict(wildcards.items())
    expanding.add(rule.name)
    try:
        inputs = rule.expand_input(wildcards)[0]
    finally:
        expanding.remove(rule.name)
    outputs = rule.expand_output(wildcards)[0]
    if rule.name == "copy_if_changed":
        copies = (Path(inputs[0], wildcards["file"]), outputs[0])
        return not all(map(os.path.exists, copies)) or filecmp.cmp(*copies, shallow=False)
    params = rule.expand_params(wildcards, inputs, outputs, None)[0]
    may_differ = [file for file in inputs if file.is_ancient]
    return is_current(rule.expand_log(wildcards)[0], dict(params.items()), inputs, may_differ)


def is_asked_for(rule, wildcards):
    """Whether the command forces the job, or names a file of it that is missing."""
    outputs, asked = set(rule.expand_output(dict(wildcards.items()))[0]), workflow.dag_settings
    missing = {file for file in outputs if not os.path.exists(file)}
    named = missing if rule.name in asked.targets else missing & set(map(str, asked.targets))
    return bool(named or {rule.name, *outputs} & set(map(str, asked.forcerun)))


def changed(rule):
    found = {}

    def marker(wildcards):
        if rule.name in expanding or workflow.remote_exec or workflow.dag_settings is None:
            return []
        file = KEPT / RUN.results / "changed" / ".".join([rule.name, *wildcards])
        if file not in found:
            is_judged = any(str(trigger) == "params" for trigger in workflow.rerun_triggers)
            is_new = is_judged and not has_current_results(rule, wildcards)
            if is_new or not file.exists():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(uuid.uuid4().hex)  # Snakemake also compares contents.
                workflow.iocache.exists_local[str(file)] = True  # It lists a folder only once.
            found[file] = [str(file) if is_new else ancient(str(file))]
            if rule.name not in NOT_BEHIND_CHECK:
                is_due = is_new or is_asked_for(rule, wildcards)
                found[file].append(FROM_CHECK if is_due else ancient(FROM_CHECK))
        return found[file]

    return marker


for each in workflow.rules:
    if each.log and (each.name == "copy_if_changed" or "code" in each.params.keys()):
        each.set_input(changed=changed(each))
