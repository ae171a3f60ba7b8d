# Any scikit-learn classifier. Its settings go beside its class, as in model.min_samples_leaf=10.
name: sklearn
_target_: sklearn.linear_model.LogisticRegression
