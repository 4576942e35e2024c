from offline import astropy_cache, no_network, observatories  # noqa: F401
