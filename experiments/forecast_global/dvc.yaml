# Apart from the main pipeline because it is long: dvc repro experiments/forecast_global/dvc.yaml
stages:
  comcat:
    wdir: ../..
    cmd: python scripts/cut_comcat.py experiments/forecast_global/comcat.csv
    deps: [scripts/cut_comcat.py]
    outs: [experiments/forecast_global/comcat.csv]
  forecast_global:
    wdir: ../..
    cmd: >-
      quakesift run experiment=forecast_global catalog=experiments/forecast_global/comcat.csv
      output=src/quakesift/assets/forecast_global.json publish=true
    deps:
      - conf/experiment/forecast_global.yaml
      - experiments/forecast_global/comcat.csv
      - src/quakesift/forecasting/outlook/counts
      - src/quakesift/forecasting/outlook/features.py
      - src/quakesift/forecasting/outlook/learned.py
      - src/quakesift/forecasting/outlook/measurements.py
      - src/quakesift/forecasting/outlook/odds.py
      - src/quakesift/forecasting/outlook/periods.py
      - src/quakesift/forecasting/outlook/sequence.py
      - src/quakesift/forecasting/outlook/training
      - src/quakesift/forecasting/outlook/updating.py
      - src/quakesift/forecasting/core/reasenberg_jones.py
      - src/quakesift/workflows/forecast.py
    outs:
      - src/quakesift/assets/forecast_global.json: {cache: false, persist: true}
      - experiments/forecast_global/choices.csv: {cache: false}
      - experiments/forecast_global/counts.csv: {cache: false}
      - experiments/forecast_global/config.yaml: {cache: false}
      - experiments/forecast_global/reliability.csv: {cache: false}
      - experiments/forecast_global/scores.csv: {cache: false}
      - experiments/forecast_global/trials.csv: {cache: false}
    metrics:
      - experiments/forecast_global/metrics.json: {cache: false}
    plots:
      - experiments/forecast_global/reliability.png: {cache: false}
      - experiments/forecast_global/scores.png: {cache: false}
