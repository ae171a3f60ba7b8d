# Apart from the main pipeline because it is long: dvc repro experiments/learned/dvc.yaml
stages:
  learned:
    wdir: ../..
    cmd: >-
      quakesift run experiment=learned output=src/quakesift/assets/learned.npz output_range=false
      publish=true
    deps:
      - conf/coverage
      - conf/etas
      - conf/experiment/learned.yaml
      - src/quakesift/assets/california.csv
      - src/quakesift/completeness
      - src/quakesift/etas
      - src/quakesift/learn
      - src/quakesift/workflows/learned.py
    outs:
      - src/quakesift/assets/learned.npz: {cache: false, persist: true}
      - experiments/learned/config.yaml: {cache: false}
      - experiments/learned/validation.csv: {cache: false}
      - experiments/learned/importances.csv: {cache: false}
    metrics:
      - experiments/learned/metrics.json: {cache: false}
    plots:
      - experiments/learned/importances.png: {cache: false}
