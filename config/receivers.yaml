# How should three receivers share the time?  psrefract run config/receivers.yaml strategy
media:
  kolmogorov: {beta: 11/3, outer_scale_au: 10000}
receivers:
  low: {lowest_ghz: 0.2, highest_ghz: 1.0}
  middle: {lowest_ghz: 1.1, highest_ghz: 1.9}
  high: {lowest_ghz: 2.0, highest_ghz: 3.1}
