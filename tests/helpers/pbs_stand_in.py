"""Stand-ins for `qsub` and `qstat`. Each job runs at once, and those in `to_kill` are killed.

A line of `to_kill` is a pattern for a job's name, and when its job dies: `queued` or `running`.
"""

QSUB = r"""#!/bin/bash
echo "$@" >> submitted
job=$(wc -l < submitted).server script="${@: -1}" when=never
{ export -p; cat "$script"; } > "script.$job"
read -r rule then < <(cat to_kill 2>/dev/null)
if [[ -n $rule && "$*" =~ grilse-$rule\  ]]; then when=$then; sed -i 1d to_kill; fi
(
    case $when in
    queued) status=271 ;;
    running) timeout --signal=KILL 4 sh "$script"; status=271 ;;
    *) sh "$script"; status=$? ;;
    esac
    echo $status > "ended.$job"
) >/dev/null 2>&1 &
echo "$job"
"""
QSTAT = r"""#!/bin/bash
job="${@: -1}"
if [ ! -s "ended.$job" ]; then printf 'Job Id: %s\n    job_state = R\n' "$job"
elif [ -e forgetful ]; then echo "qstat: Unknown Job Id $job" >&2; exit 153
else printf 'Job Id: %s\n    job_state = F\n    Exit_status = %s\n' "$job" "$(cat "ended.$job")"
fi
"""


def install(folder, **commands):
    for name, text in commands.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
