"""Settings that make a process quicker at popfit's work. Light, so it can load before NumPy."""

import gc
import os

_NUMPY_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# A batch has a worker for each core, so there Typst gets one thread too.
THREAD_LIMITS = (*_NUMPY_THREADS, "RAYON_NUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def tune_process() -> None:
    """Call this before NumPy is imported, which is when it reads its thread limit."""
    # The matrices are tiny, so threads only slow them down.
    for variable in _NUMPY_THREADS:
        os.environ.setdefault(variable, "1")
    # A run makes many objects and little garbage.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
