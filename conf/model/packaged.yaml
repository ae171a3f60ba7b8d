# More trees on top of the default method's model.
# Not in glob(), because it needs features=full.
name: packaged
