"""Naming the permission that a server with user accounts finds missing."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import requests
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException

from quakesift.errors import InputError

# How MLflow tells an experiment of trained models from one of language-model traces.
KIND_TAG, KIND = "mlflow.experimentKind", "custom_model_development"


class ForbiddenError(InputError):
    """The server knows the user, and refuses this."""


def refusal(error: BaseException) -> int:
    """401 if the server does not know the user, 403 if it forbids them this, and otherwise 0."""
    status = 0
    if isinstance(error, MlflowException):
        status = error.get_http_status_code()
    elif isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
    return status if status in (401, 403) else 0


@contextmanager
def needs(permission: str, resource: str, otherwise: str = "") -> Iterator[None]:
    try:
        yield
    except (MlflowException, requests.HTTPError) as error:
        if refusal(error) != 403:
            raise
        name = os.environ.get("MLFLOW_TRACKING_USERNAME")
        raise ForbiddenError(
            f"{f'The user {name}' if name else 'This user'} lacks the permission {permission} on "
            f"{resource}. Ask the server's administrator for it{otherwise and f', or {otherwise}'}."
        ) from None


def check_permissions(
    client: MlflowClient,
    experiments: Iterable[str],
    models: Iterable[str],
    remedies: tuple[str, str] = ("", ""),
) -> None:
    """Refuse work whose results the server would not take, naming all that is missing.

    `remedies` say what else the user of this command can do about an experiment and a model.
    """
    missing = []
    checks = _check_may_record, _check_may_register
    for check, names, remedy in zip(checks, (experiments, models), remedies, strict=True):
        for name in sorted(set(names)):
            try:
                check(client, name, remedy)
            except ForbiddenError as error:
                missing.append(str(error))
    if missing:
        raise ForbiddenError("\n".join(missing))


def _check_may_record(client: MlflowClient, name: str, remedy: str) -> None:
    """Setting an experiment's tag takes the same permission as starting a run in it."""
    with needs("EDIT", f"the experiment {name}", remedy):
        if experiment := client.get_experiment_by_name(name):
            kind = experiment.tags.get(KIND_TAG, KIND)
            client.set_experiment_tag(experiment.experiment_id, KIND_TAG, kind)


def _check_may_register(client: MlflowClient, name: str, remedy: str) -> None:
    """Without leaving a version: one with no source is refused only after the user is."""
    with needs("EDIT", f"the registered model {name}", remedy), _unless_invalid():
        client.get_registered_model(name)
        client.create_model_version(name, "")


@contextmanager
def _unless_invalid() -> Iterator[None]:
    try:
        yield
    except MlflowException as error:
        if error.error_code not in ("INVALID_PARAMETER_VALUE", "RESOURCE_DOES_NOT_EXIST"):
            raise
