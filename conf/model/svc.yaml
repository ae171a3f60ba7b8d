# A linear support vector classifier.
name: svc
