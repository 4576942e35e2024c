# The paper's study, with the noise that it leaves out.
# psrefract run config/jitter_and_scintles.yaml

noise:
  jitter_ns: 30
  finite_scintles: true
  integration_time_s: 1800
