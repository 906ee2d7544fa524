"""Estimators on NumPy arrays. They are private: the operators are their public face."""
