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
  - fonttools >=4.55.0
  - jsonschema >=4.23.0
  - matplotlib-base >=3.9.2
  - numba >=0.60.0,<0.69
  - numpy >=2.0.0
  - pandas >=2.2.3
  - pip
  - pyarrow >=17.0.0
  - pyyaml >=6.0.1
  - scipy >=1.16.0
  - snakemake >=9.27.0,<9.28
  - threadpoolctl >=3.5.0
  - pip:
      - --editable "${PSREFRACT_CHECKOUT}[timing,sensitivity,slurm]"
      - hasasia>=1.2.3
