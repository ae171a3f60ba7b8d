# A team's server and study database. Unlike `local`, this fails if either address is not set.
uri: ${oc.env:MLFLOW_TRACKING_URI}
optuna_uri: ${oc.env:QUAKESIFT_OPTUNA_URI}
