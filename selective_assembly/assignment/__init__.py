"""Costs and capacities in; rows and a bound out. Nothing here knows of assemblies."""
