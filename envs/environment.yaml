# For conda users, and for `snakemake --sdm conda`. From the checkout:
#   conda env create -f envs/environment.yaml && conda activate psrefract && pip install --no-deps .
name: psrefract
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - jsonschema >=4.26
  - matplotlib-base >=3.11
  - numba >=0.68
  - numpy >=2.4
  - pandas >=3.1
  - pip
  - pyarrow >=26
  - pyyaml >=6.0.5
  - scipy >=1.17
  - snakemake >=9.27,<10
