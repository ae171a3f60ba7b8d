# A team's server. Unlike `local`, this fails if its address is not set.
uri: ${oc.env:MLFLOW_TRACKING_URI}
