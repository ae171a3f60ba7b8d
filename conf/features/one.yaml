name: forest
columns: [log_eta]
