usage:
  mandatory-flags:
    desc: Install grilse first, with pip or from envs/grilse.yaml. The Snakefile imports it.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
