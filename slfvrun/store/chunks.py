"""Writing and reading compressed HDF5 datasets, one chunk at a time.

Intel's ISA-L library does the work of HDF5's gzip filter several times faster, and any HDF5 reader
can open the result.
"""

import math

import h5py
import numpy as np
from isal import isal_zlib

_CHUNK_BYTES = 256 * 1024
_LEAST_BYTES = 2048  # a smaller array takes less room than an index of its chunks would


def write_compressed(file: h5py.File, name: str, array: np.ndarray, shuffle: bool) -> None:
    """Write an array as a dataset, with HDF5's filters gzip and, if asked, shuffle."""
    if array.nbytes < _LEAST_BYTES:
        file[name] = array
        return
    # Cut each axis in turn into equal parts, until a chunk fits in _CHUNK_BYTES.
    chunks = list(array.shape)
    for axis, length in enumerate(array.shape):
        longest = _CHUNK_BYTES // (array.itemsize * math.prod(chunks[axis + 1 :]))
        chunks[axis] = math.ceil(length / math.ceil(length / max(longest, 1)))
    dataset = file.create_dataset(
        name, array.shape, array.dtype, chunks=tuple(chunks), compression="gzip", shuffle=shuffle
    )
    for region in dataset.iter_chunks():
        chunk = np.ascontiguousarray(array[region])
        if chunk.shape != dataset.chunks:  # HDF5 stores a chunk at the edge in full
            chunk = np.pad(chunk, [(0, short) for short in np.subtract(chunks, chunk.shape)])
        raw = chunk.view(np.uint8).reshape(-1, array.itemsize)
        compressed = isal_zlib.compress((raw.T if shuffle else raw).tobytes(), level=1)
        dataset.id.write_direct_chunk(tuple(span.start for span in region), compressed)


def read_whole(dataset: h5py.Dataset) -> np.ndarray:
    """Return all of a dataset. ISA-L is used if the dataset is compressed but not shuffled."""
    if dataset.compression != "gzip" or dataset.shuffle:
        return dataset[()]
    array = np.empty(dataset.shape, dataset.dtype)
    chunk_shape = dataset.chunks
    for region in dataset.iter_chunks():
        _, compressed = dataset.id.read_direct_chunk(tuple(span.start for span in region))
        raw = isal_zlib.decompress(compressed, bufsize=_CHUNK_BYTES)
        chunk = np.frombuffer(raw, array.dtype).reshape(chunk_shape)
        array[region] = chunk[tuple(map(slice, array[region].shape))]
    return array
