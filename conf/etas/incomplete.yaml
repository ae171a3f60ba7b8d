# Small events go missing after large ones.
defaults:
  - regional
  - _self_
blind_time_days: [1.0e-6, 1.0e-4, log]
