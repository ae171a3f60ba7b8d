"""A classifier from `_target_` and settings, as Hydra writes objects.

A configuration may come from a teammate's stored run, so `_target_` can name only an estimator's
class or one of scikit-learn's helper classes, never a function.
"""

import inspect
import pkgutil
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import packages_distributions, version
from typing import Any

from sklearn.base import is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from quakesift.errors import InputError, require, unknown
from quakesift.plugins import failure, package_digest

TARGET, SCALE = "_target_", "_scale_"
_EXAMPLE = "sklearn.ensemble.ExtraTreesClassifier"
_HELPERS = ("sklearn.gaussian_process.kernels", "sklearn.model_selection._split")
_CALIBRATION_FOLDS = 3


def make_classifier(settings: Mapping[str, Any], seed: int) -> Any:
    """The classifier as configured, with every `random_state` that is not given set to `seed`."""
    require(TARGET in settings, f"Name the classifier's class, as in model.{TARGET}={_EXAMPLE}.")
    require(settings.get(SCALE, False) in (True, False), f"{SCALE} must be true or false.")
    try:
        classifier = _make({name: value for name, value in settings.items() if name != SCALE})
        require(
            hasattr(classifier, "__sklearn_tags__") and is_classifier(classifier),
            f"{settings[TARGET]} is not a scikit-learn classifier, such as {_EXAMPLE}.",
        )
        unset = [k for k, v in classifier.get_params().items() if v is None]
        classifier.set_params(**{k: seed for k in unset if k.rpartition("__")[2] == "random_state"})
        for part in _parts(classifier):
            if hasattr(part, "_parameter_constraints"):
                part._validate_params()
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise InputError(f"{settings[TARGET]} cannot use these settings: {cause}.") from None
    return classifier


def with_probabilities(settings: Mapping[str, Any], seed: int) -> Any:
    """The same, scaled if asked. One that has only a margin, such as an SVC, is calibrated."""
    classifier = make_classifier(settings, seed)
    if not hasattr(classifier, "predict_proba") and hasattr(classifier, "decision_function"):
        classifier = CalibratedClassifierCV(classifier, cv=_CALIBRATION_FOLDS, ensemble=False)
    if settings.get(SCALE):
        return make_pipeline(StandardScaler().set_output(transform="pandas"), classifier)
    return classifier


def requirements(classifier: Any) -> list[str]:
    """The installed packages that its parts come from, as name==version."""
    tops = _packages(classifier) - {"sklearn", "quakesift"}
    names = {name for top in tops for name in _distributions().get(top, [])}
    return [f"{name}=={version(name)}" for name in sorted({"scikit-learn", *names})]


def code(classifier: Any) -> list[str]:
    """What changes whenever the code of one of its parts does."""
    own = sorted(_packages(classifier) - {"sklearn"})
    return [*requirements(classifier), *map(package_digest, own)]


def find_class(target: Any) -> type:
    require(
        isinstance(target, str) and "." in target and "__main__" not in target,
        f"{TARGET} must be a class with its module, such as {_EXAMPLE}, not {target!r}.",
    )
    try:
        found = pkgutil.resolve_name(target)
    except AttributeError:
        module, _, name = target.rpartition(".")
        classes = inspect.getmembers(sys.modules.get(module), inspect.isclass)
        known = [each for each, _ in classes if not each.startswith("_")]
        raise unknown(f"class of {module}", name, known) from None
    except (ImportError, ValueError) as error:
        raise InputError(f"Cannot import {target}: {error}. Install its package.") from None
    except Exception as error:
        raise failure(f"Importing {target}", error) from error
    require(inspect.isclass(found), f"{target} is not a class.")
    return found


def _make(value: Any) -> Any:
    if isinstance(value, list):
        items = [_make(item) for item in value]
        # A step of a pipeline, or a member of a vote.
        is_step = len(items) > 1 and isinstance(items[0], str) and hasattr(items[1], "fit")
        return tuple(items) if is_step else items
    if not isinstance(value, Mapping) or TARGET not in value:
        return value
    kind = find_class(value[TARGET])
    require(
        (hasattr(kind, "fit") and hasattr(kind, "get_params")) or kind.__module__ in _HELPERS,
        f"{value[TARGET]} is not a scikit-learn estimator, so it is not made.",
    )
    settings = {name: _make(item) for name, item in value.items() if name != TARGET}
    nested = {name: settings.pop(name) for name in list(settings) if "__" in name}
    parameters = inspect.signature(kind).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    for name, item in settings.items():
        if name not in parameters and not takes_any:
            raise unknown(f"setting of {kind.__name__}", name, parameters)
        # YAML has no tuples.
        if isinstance(item, list) and isinstance(
            getattr(parameters.get(name), "default", 0), tuple
        ):
            settings[name] = tuple(item)
    made = kind(**settings)
    for name in nested:
        if name not in made.get_params():
            raise unknown(f"setting of {kind.__name__}", name, made.get_params())
    return made.set_params(**nested) if nested else made


def _parts(classifier: Any) -> Iterator[Any]:
    yield classifier
    yield from (each for each in classifier.get_params().values() if hasattr(each, "fit"))


def _packages(classifier: Any) -> set[str]:
    return {type(part).__module__.partition(".")[0] for part in _parts(classifier)}


_distributions = cache(packages_distributions)
