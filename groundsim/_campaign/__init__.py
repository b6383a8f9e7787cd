"""Monte Carlo campaigns: many dispersed flights on a Dask cluster, and what they add up to."""
