"""Compressed HDF5 datasets. ISA-L does the work of HDF5's gzip filter, several times faster."""

import math

import h5py
import numpy as np
from isal import isal_zlib

_CHUNK_BYTES = 256 * 1024


def write_compressed(file: h5py.File, name: str, array: np.ndarray, shuffle: bool) -> None:
    if not array.size:
        file[name] = array
        return
    chunks = list(array.shape)
    for axis, length in enumerate(array.shape):
        fitting = _CHUNK_BYTES // (array.itemsize * math.prod(chunks[axis + 1 :]))
        chunks[axis] = math.ceil(length / math.ceil(length / max(fitting, 1)))
    dataset = file.create_dataset(
        name, array.shape, array.dtype, chunks=tuple(chunks), compression="gzip", shuffle=shuffle
    )
    for region in dataset.iter_chunks():
        chunk = np.ascontiguousarray(array[region])
        if chunk.shape != dataset.chunks:
            chunk = np.pad(chunk, [(0, short) for short in np.subtract(chunks, chunk.shape)])
        raw = chunk.view(np.uint8).reshape(-1, array.itemsize)
        packed = isal_zlib.compress((raw.T if shuffle else raw).tobytes(), 1)
        dataset.id.write_direct_chunk(tuple(each.start for each in region), packed)


def read_whole(dataset: h5py.Dataset) -> np.ndarray:
    if dataset.compression != "gzip" or dataset.shuffle:
        return dataset[()]
    array, shape = np.empty(dataset.shape, dataset.dtype), dataset.chunks
    for region in dataset.iter_chunks():
        _, packed = dataset.id.read_direct_chunk(tuple(each.start for each in region))
        raw = isal_zlib.decompress(packed, bufsize=_CHUNK_BYTES)
        chunk = np.frombuffer(raw, array.dtype).reshape(shape)
        array[region] = chunk[tuple(map(slice, array[region].shape))]
    return array
