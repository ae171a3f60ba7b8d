stages:
  simulate:
    cmd: quakesift run --from params.yaml stage=simulate
    deps: [data, src/quakesift/etas/model, src/quakesift/etas/simulation]
    params: [seed, etas, catalogs.train, catalogs.validation, catalogs.test]
    outs: [experiments/pipeline/catalogs]
  features:
    cmd: quakesift run --from params.yaml stage=features
    deps: [experiments/pipeline/catalogs, src/quakesift/neighbors, src/quakesift/learn/features]
    params: [features]
    outs: [experiments/pipeline/features]
  train:
    cmd: quakesift run --from params.yaml stage=train
    deps:
      - experiments/pipeline/features
      - src/quakesift/learn/clusters.py
      - src/quakesift/learn/estimators.py
      - src/quakesift/learn/external
    params: [seed, catalogs.events_per_catalog, features, model, search, tuning]
    outs: [experiments/pipeline/model.npz]
  evaluate:
    cmd: quakesift run --from params.yaml stage=evaluate publish=true
    deps: [experiments/pipeline/features, experiments/pipeline/model.npz, src/quakesift/learn/metrics.py]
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
    deps: ["${catalog}", experiments/pipeline/model.npz, src/quakesift/declustering]
    params: [catalog, reading, selection]
    outs: [experiments/pipeline/declustered.csv]
  nestore:
    foreach: [loo, jackknife]
    do:
      cmd: quakesift run experiment=nestore_${item} publish=true
      deps:
        - data
        - conf/experiment/nestore_loo.yaml
        - conf/experiment/nestore_jackknife.yaml
        - src/quakesift/etas
        - src/quakesift/forecasting/nestore
        - src/quakesift/workflows/nestore.py
      outs:
        - experiments/nestore_${item}/config.yaml: {cache: false}
        - experiments/nestore_${item}/scores.csv: {cache: false}
        - experiments/nestore_${item}/table2_reliability.csv: {cache: false}
        - experiments/nestore_${item}/table3_thresholds.csv: {cache: false}
        - experiments/nestore_${item}/table4_probabilities.csv: {cache: false}
      metrics:
        - experiments/nestore_${item}/metrics.json: {cache: false}
      plots:
        - experiments/nestore_${item}/scores.png: {cache: false}
        - experiments/nestore_${item}/reliability.png: {cache: false}
