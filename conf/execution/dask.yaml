# The Dask cluster at `DASK_SCHEDULER_ADDRESS`.
scheduler: ${oc.env:DASK_SCHEDULER_ADDRESS}
