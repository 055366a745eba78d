"""Synthetic registers and failure logs, from known power-law processes."""

import numpy as np
import pandas as pd

from maintopt.reliability.recurrent import RecurrentData

WATCH = {"start": 2000, "end": 2019}


def simulate(rng, assets, shape, scale, k, installed=(-60, 15), years=20):
    """Assets installed between two times, watched from time 0. A k of inf gives no factors."""
    born, exposure = rng.uniform(*installed, assets), rng.lognormal(-1, 0.7, assets)
    entry, exit = np.maximum(-born, 0), years - born
    factors = rng.gamma(k, 1 / k, assets) if k < np.inf else 1
    asset = np.repeat(np.arange(assets), rng.poisson(factors * exposure * (exit**shape - entry**shape) / scale**shape))
    return RecurrentData(
        entry, exit, exposure, asset, rng.uniform(entry[asset] ** shape, exit[asset] ** shape) ** (1 / shape)
    )


def tables(seed=0, assets=400, shape=2.5, scale=30.0, k=0.8, name="iron"):
    """A log and its register, for WATCH."""
    data = simulate(np.random.default_rng(seed), assets, shape, scale, k)
    born, ids = 20 - data.exit, np.array([f"{name}{number}" for number in range(assets)])

    def days(years):
        return (np.datetime64("2000-01-01") + np.floor(years * 365.25).astype("timedelta64[D]")).astype(str)

    register = pd.DataFrame({"id": ids, "installed": days(born), "exposure": data.exposure.round(4), "type": name})
    return pd.DataFrame({"asset": ids[data.asset], "date": days(born[data.asset] + data.age)}), register


def stacked(*pairs):
    return tuple(pd.concat(each, ignore_index=True) for each in zip(*pairs, strict=True))
