scheduler: ${oc.env:DASK_SCHEDULER_ADDRESS}
