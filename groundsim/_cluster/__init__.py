"""Run many jobs on a Dask cluster, for campaigns and trades alike."""
