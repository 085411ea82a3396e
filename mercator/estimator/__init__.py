"""Mercator as a scikit-learn transformer. No other part of the package imports scikit-learn."""

from mercator.errors import MissingExtraError

try:
    from sklearn.utils.validation import validate_data as _  # noqa: F401  (it came with version 1.6)
except ImportError as error:
    raise MissingExtraError(
        "this needs scikit-learn 1.6 or later: run `pip install --upgrade scikit-learn`, "
        'or install the extra with `pip install "mercator-embedding[sklearn]"`'
    ) from error

from mercator.estimator._transformer import Mercator

__all__ = ["Mercator"]
