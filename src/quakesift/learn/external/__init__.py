"""Any scikit-learn classifier: making it from its name, and storing it without a pickle."""
