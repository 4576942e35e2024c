# For conda users, and for `snakemake --sdm conda`. From the checkout:
#   PSREFRACT_CHECKOUT=$PWD conda env create -f envs/environment.yaml
# The Snakefile sets that variable itself. After an install from a wheel, set it to a checkout.
name: psrefract
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - fonttools >=4.69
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
  - pip:
      - --editable "${PSREFRACT_CHECKOUT}[timing,sensitivity,slurm]"
      - hasasia>=1.2.3
