stages:
  simulate:
    cmd: quakesift run --from params.yaml stage=simulate
    deps: [data]
    params: [seed, etas, catalogs.train, catalogs.validation, catalogs.test]
    outs: [experiments/pipeline/catalogs]
  features:
    cmd: quakesift run --from params.yaml stage=features
    deps: [experiments/pipeline/catalogs]
    params: [features]
    outs: [experiments/pipeline/features]
  train:
    cmd: quakesift run --from params.yaml stage=train
    deps: [experiments/pipeline/features]
    params: [seed, catalogs.events_per_catalog, features, model, search, tuning]
    outs: [experiments/pipeline/model.npz]
  evaluate:
    cmd: quakesift run --from params.yaml stage=evaluate publish=true
    deps: [experiments/pipeline/features, experiments/pipeline/model.npz]
    params: [register]
    outs:
      - experiments/pipeline/config.yaml: {cache: false}
    metrics:
      - experiments/pipeline/metrics.json: {cache: false}
    plots:
      - experiments/pipeline/test_scores.csv: {cache: false, template: scatter, x: ceiling, y: accuracy}
      - experiments/pipeline/confusion.png: {cache: false}
  decluster:
    cmd: quakesift run --from params.yaml stage=decluster
    deps: ["${catalog}", experiments/pipeline/model.npz]
    params: [catalog, reading, selection]
    outs: [experiments/pipeline/declustered.csv]
