"""A lazy operator, set up once on a survey, then run on the traces of one position at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import dask.array
import dask.local
import numpy as np
import xarray as xr

from tianiso_plugin._arrays import Array
from tianiso_plugin._vocabulary import POSITION_DIMS


class _Source:
    """What Dask reads amplitudes from. `values` can be exchanged after the graph is built."""

    def __init__(self, amplitude: xr.DataArray) -> None:
        self.values: Any = amplitude.variable
        self.shape, self.ndim, self.dtype = amplitude.shape, amplitude.ndim, np.dtype(np.float32)

    def __getitem__(self, key: Any) -> Array:
        return np.array(self.values[key], self.dtype)


class OnePosition:
    """Calls `operator` on `surveys`, from which it measures whatever it needs.

    Its lazy result is a recipe that turns the gathers at a position into traces. That recipe is
    kept and fed other gathers, so the numbers are the operator's own, and nothing is measured
    twice. The operator must treat every position alike, and each by itself.
    """

    def __init__(self, operator: Callable[..., xr.Dataset], surveys: Sequence[xr.Dataset]) -> None:
        self._sources = [_Source(survey["amplitude"]) for survey in surveys]
        lazy = []
        for survey, source in zip(surveys, self._sources, strict=True):
            chunks = [1 if dim in POSITION_DIMS else -1 for dim in survey["amplitude"].dims]
            meta = np.empty((0,) * source.ndim, source.dtype)
            values = dask.array.from_array(source, tuple(chunks), name=False, meta=meta)
            amplitude = survey["amplitude"].variable.copy(data=values)
            lazy.append(survey.drop_vars("amplitude").compute().assign(amplitude=amplitude))
        self.result = operator(*lazy)

    def function(self, outputs: Sequence[str]) -> Callable[[Sequence[Array]], Array]:
        """From a gather (trace, time) for each survey, to the `outputs` (output, time)."""
        arrays = [self.result[name].data for name in outputs]
        keys = [(array.name, *[0] * array.ndim) for array in arrays]
        graph = dict(dask.array.stack(arrays).dask.cull(set(keys)))

        def compute(gathers: Sequence[Array]) -> Array:
            for source, gather in zip(self._sources, gathers, strict=True):
                source.values = np.broadcast_to(gather, source.shape)
            blocks = dask.local.get_sync(graph, keys)
            return np.array([block.reshape(-1, block.shape[-1])[0] for block in blocks])

        return compute
