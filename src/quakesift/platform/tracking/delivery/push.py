"""`quakesift push`: sending the runs that wait, and copying the local store to a team's."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from quakesift.errors import InputError, warn
from quakesift.platform.tracking.addresses import local_store_folder, sqlite_uri
from quakesift.platform.tracking.delivery import outbox
from quakesift.platform.tracking.delivery.copying import StoreCopy
from quakesift.platform.tracking.store import (
    STORE_FAILURES,
    NoStoreError,
    Store,
    store_errors,
)


def push(
    runs: Sequence[str] = (),
    experiments: Sequence[str] = (),
    to: str | None = None,
    dry_run: bool = False,
) -> Iterator[str]:
    """Yield a line for each thing that is sent, or with `dry_run` that would be."""
    with store_errors():
        waiting = outbox.waiting_ids()
        try:
            target = Store.open(to, create=bool(to) and not dry_run)
        except NoStoreError:
            if to or runs or waiting:
                raise
            return
        local = _local_store(target)
        others = [start for start in runs if not any(i.startswith(start) for i in waiting)]
        if others and not local:
            raise InputError(f"There is no unsent run {others[0]!r}.")
        copy = (
            StoreCopy(local, target, others, experiments)
            if local and (others or not runs)
            else None
        )
        named = [i for i in waiting if not runs or i.startswith(tuple(runs))]
        for pending in outbox.pending_runs(named):
            record = pending.records[0]
            if experiments and record.experiment not in experiments:
                continue
            if not to and pending.store != target.identity:
                warn(f"The run {pending.run_id} is meant for {pending.store}. Name that with --to.")
            elif dry_run:
                yield f"Would send {pending.run_id} ({record.name})"
            else:
                sent = pending.send(target)
                yield f"Sent {sent.run_id} ({record.name})"
                yield from (f"Model: {address}" for address in sent.addresses)
        if copy:
            yield from copy.lines(dry_run)


def send_waiting(store: Store) -> list[str]:
    """Send what was meant for this store, as far as it takes it, and say what went."""
    lines = []
    for run_id in outbox.waiting_ids():
        with suppress(*STORE_FAILURES, InputError):
            for pending in outbox.pending_runs([run_id]):
                if pending.store == store.identity:
                    models = "".join(f", with {each}" for each in pending.send(store).addresses)
                    lines.append(f"Sent the waiting run {run_id}{models}.")
    return lines


def _local_store(target: Store) -> Store | None:
    with suppress(NoStoreError):
        local = Store.open(sqlite_uri(local_store_folder() / "mlflow.db"))
        return None if local == target else local
    return None
