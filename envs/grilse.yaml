# From the project's root: conda env create --file envs/grilse.yaml
name: grilse
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13
  - quarto>=1.7
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
